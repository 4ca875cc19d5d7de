"""GraphML and GEXF, read as a stream of elements, so that no tree of the file is held.

NetworkX's readers are not used. They refuse a file that has both directed and undirected edges, add
a vertex for an edge's mistyped end, and fail on attributes that have no bearing on the graph.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from typing import Any, TypeAlias
from xml.parsers import expat

from clgraph.errors import InputError
from clgraph.graph.labels import Labels, typed_labels
from clgraph.io.format import Parsed
from clgraph.io.formats.attributed import AttributedEdges, Attributes
from clgraph.io.source import Source

Marks: TypeAlias = dict[str, str]
"""The attributes in an element's opening tag."""

_YED_LABEL = "yed_label"
_TWO_WAY = {"true": False, "1": False, "directed": False}
_TWO_WAY |= dict.fromkeys(("false", "0", "undirected", "mutual"), True)


def recognises_graphml(source: Source) -> bool:
    return _has_root(source, "graphml")


def recognises_gexf(source: Source) -> bool:
    return _has_root(source, "gexf")


def read_graphml(source: Source) -> Parsed:
    found = _GraphML(source)
    found.read()
    ids = found.node_ids()
    # igraph and yEd number the nodes themselves, and keep the user's names beside those ids.
    generated = all(re.fullmatch(r"n\d+(::n\d+)*", node) for node in ids)
    for key, what in (("name", "attribute 'name'"), (_YED_LABEL, "labels in yEd")):
        names = found.nodes.values(key) if generated else []
        if names and len(set(names)) == len(ids):
            source.notes.append(f"the vertices go by their {what}, and their ids find them too")
            labels = typed_labels(names).also_known_as(ids)
            return found.parsed(labels, skipped=[key])
    if found.nodes.values(_YED_LABEL):
        source.notes.append("the vertices go by their ids, and not by their labels in yEd")
    return found.parsed(typed_labels(ids))


def read_gexf(source: Source) -> Parsed:
    found = _Gexf(source)
    found.read()
    ids, labels = found.node_ids(), found.nodes.values("label")
    if labels and labels != ids:
        source.notes.append("the vertices go by their ids, and not by their labels")
    return found.parsed(typed_labels(ids), skipped=["label"] * (labels == ids))


class _Document:
    """What both formats have. A subclass has a method `open_NAME` or `close_NAME` for each element
    that it needs."""

    def __init__(self, source: Source) -> None:
        self.source, self.edges, self.nodes = source, AttributedEdges(), Attributes()
        self.ids: list[Any] = []
        self.defaults: list[bool] = []
        """For each graph that is open, whether its edges are undirected unless they say."""
        self.undirected: bool | None = None
        self.titles: dict[str, dict[str | None, str]] = {"node": {}, "edge": {}}
        self.default_values: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self.declared: list[tuple[str, str]] = []
        """The owners and the title of the attribute whose declaration is open."""
        self.in_node = False
        self.edge: Marks = {}
        self.values: dict[str, Any] = {}
        """The attributes of the node or edge that is open."""
        self._pieces: list[str] = []
        self._parser = _parser(source)

    def read(self) -> None:
        @cache
        def handler(event: str, tag: str) -> Any:
            return getattr(self, f"{event}_{tag.rpartition(':')[2]}", None)

        def opened(tag: str, marks: Marks) -> None:
            if own := handler("open", tag):
                own(marks)

        def closed(tag: str) -> None:
            if own := handler("close", tag):
                own()

        self._parser.StartElementHandler, self._parser.EndElementHandler = opened, closed
        _feed(self.source, self._parser)
        if self.undirected is None:
            raise self.source.error("it holds no graph")

    def node_ids(self) -> list[str]:
        if None in self.ids or len(set(self.ids)) < len(self.ids):
            raise self.source.error("a node's id is missing or is repeated")
        return self.ids

    def parsed(self, labels: Labels, skipped: Sequence[str] = ()) -> Parsed:
        """`skipped` are the nodes' attributes that only repeat their labels."""
        nodes = self.nodes.table(skipped=skipped)
        return self.edges.parsed(self.ids, labels, bool(self.undirected), self.source, nodes)

    def declare(self, key: str | None, title: str, type: str, owners: Sequence[str]) -> None:
        """Note an attribute of "node", of "edge" or of both."""
        self.declared = [(owner, title) for owner in owners if owner in self.titles]
        for owner, _ in self.declared:
            self.titles[owner][key] = title
            (self.nodes if owner == "node" else self.edges.attributes).types[title] = type

    def begin_graph(self, default: str | None) -> None:
        """A graph within another is a group of its nodes."""
        if self.undirected is not None and not self.defaults:
            raise self.source.error("it holds several graphs; save just one")
        inherited = self.defaults[-1] if self.defaults else True
        self.defaults.append(inherited if default is None else self.two_way(default))
        self.undirected = self.defaults[0]

    def close_graph(self) -> None:
        self.defaults.pop()

    def open_edge(self, marks: Marks) -> None:
        self.edge, self.values = marks, {}

    def add_edge(self, direction: str | None) -> None:
        if not self.defaults:
            raise self.source.error(
                "an edge lies outside the graph", self._parser.CurrentLineNumber
            )
        two_way = self.defaults[-1] if direction is None else self.two_way(direction)
        values = self.default_values["edge"] | self.values
        self.edges.add(self.edge.get("source"), self.edge.get("target"), values, two_way)
        self.values = {}

    def open_default(self, _: Marks) -> None:
        self.begin_text()

    def close_default(self) -> None:
        if text := self.end_text():
            for owner, title in self.declared:
                self.default_values[owner][title] = text

    def open_node(self, marks: Marks) -> None:
        self.close_node()  # A group's own attributes come before its members.
        self.ids.append(marks.get("id"))
        self.values, self.in_node = {}, True

    def close_node(self) -> None:
        if self.in_node:
            self.nodes.add(self.default_values["node"] | self.values)
            self.values, self.in_node = {}, False

    def title_of(self, key: str) -> str:
        return self.titles["node" if self.in_node else "edge"].get(key, key)

    def begin_text(self) -> None:
        self._pieces.clear()
        self._parser.CharacterDataHandler = self._pieces.append

    def end_text(self) -> str:
        """The text since `begin_text`, or "" if it is blank or has been taken already."""
        self._parser.CharacterDataHandler = None
        text = "".join(self._pieces)
        self._pieces.clear()
        return "" if text.isspace() else text

    def two_way(self, mark: str) -> bool:
        if mark.lower() not in _TWO_WAY:
            raise self.source.error(f"{mark!r} does not say whether an edge is directed")
        return _TWO_WAY[mark.lower()]


class _GraphML(_Document):
    key = ""
    """The title of the `data` element that is open."""

    def open_key(self, marks: Marks) -> None:
        owner, title = marks.get("for", "all"), marks.get("attr.name") or marks.get("id", "")
        owners = ["node", "edge"] if owner == "all" else [owner]
        self.declare(marks.get("id"), title, marks.get("attr.type", ""), owners)

    def open_graph(self, marks: Marks) -> None:
        self.close_node()
        self.begin_graph(marks.get("edgedefault"))

    def open_hyperedge(self, _: Marks) -> None:
        raise self.source.error("it has hyperedges, and an edge here joins two vertices")

    def close_edge(self) -> None:
        self.add_edge(self.edge.get("directed"))

    def open_data(self, marks: Marks) -> None:
        self.key = self.title_of(marks.get("key", ""))
        self.begin_text()

    def close_data(self) -> None:
        if text := self.end_text():
            self.values[self.key] = text

    def open_NodeLabel(self, _: Marks) -> None:
        self.begin_text()

    def close_NodeLabel(self) -> None:
        if text := self.end_text().strip():
            self.values.setdefault(_YED_LABEL, text)

    def open_EdgeLabel(self, _: Marks) -> None:
        self.end_text()  # What yEd draws on an edge is no attribute of it.


class _Gexf(_Document):
    owner = ""
    """Whose attributes are being declared."""

    def open_graph(self, marks: Marks) -> None:
        self.begin_graph(marks.get("defaultedgetype"))
        if marks.get("mode") == "dynamic":
            note = "the graph changes over time, and every edge that it ever has was read"
            self.source.notes.append(note)

    def open_attributes(self, marks: Marks) -> None:
        self.owner = marks.get("class", "")

    def open_attribute(self, marks: Marks) -> None:
        title = marks.get("title") or marks.get("id", "")
        self.declare(marks.get("id"), title, marks.get("type", ""), [self.owner])

    def open_node(self, marks: Marks) -> None:
        super().open_node(marks)
        self.values["label"] = marks.get("label", marks.get("id"))

    def open_attvalue(self, marks: Marks) -> None:
        title = self.title_of(marks.get("for", marks.get("id", "")))
        repeated = title in self.values
        self.values[title] = "one of several, over time" if repeated else marks.get("value")

    def close_edge(self) -> None:
        if self.edge.get("weight"):
            self.values["weight"] = self.edge["weight"]
            self.edges.attributes.types["weight"] = "double"
        self.add_edge(self.edge.get("type"))


class _RootFound(Exception):
    pass


def _has_root(source: Source, name: str) -> bool:
    head = source.text.view[:4096].lstrip()
    if not head.startswith(b"<"):
        return False
    if re.search(rb"<(?:\w+:)?" + name.encode(), head):
        return True

    def stop(tag: str, _: Marks) -> None:
        raise _RootFound(tag.rpartition(":")[2])

    parser = _parser(source)  # Comments of any length may come first.
    parser.StartElementHandler = stop
    try:
        with suppress(_Malformed):
            _feed(source, parser)
    except _RootFound as root:
        return root.args == (name,)
    return False


class _Malformed(InputError):
    pass


def _follows_its_declaration(source: Source) -> bool:
    """The parser decodes the file's own bytes, unless the text is UTF-8 or has been recoded."""
    return re.match(rb"<\?xml[^>]*encoding=.(?!utf)", source.head, re.IGNORECASE) is not None


def _parser(source: Source) -> Any:
    def refuse(*_: Any) -> None:
        raise source.error("it defines XML entities, which can expand without limit")

    parser = expat.ParserCreate(None if _follows_its_declaration(source) else "utf-8")
    parser.EntityDeclHandler, parser.buffer_text = refuse, True
    return parser


def _feed(source: Source, parser: Any) -> None:
    start = len(head := source.text.view[:4096]) - len(head.lstrip())
    try:
        for piece in (
            [source.data] if _follows_its_declaration(source) else source.text.pieces(start)
        ):
            parser.Parse(piece, False)
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        raise _Malformed(source.error(f"damaged or cut off: {error}", error.lineno)) from None
    except InputError:
        raise
    except (LookupError, ValueError) as error:
        raise source.error(f"its encoding cannot be read; save it as UTF-8: {error}") from None
