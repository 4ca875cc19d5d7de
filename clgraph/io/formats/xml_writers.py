"""Writing GraphML and GEXF with the graph's attributes, for Gephi, NetworkX and igraph."""

import math
import re
from collections.abc import Iterator
from typing import Any, BinaryIO, NamedTuple
from xml.sax.saxutils import escape

from clgraph.arrays import Array
from clgraph.errors import InputError
from clgraph.graph.derived.exports import edges_with_columns, plain_cells, vertex_columns
from clgraph.graph.graph import Graph
from clgraph.graph.rows import Columns, distinct_names

_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
# A parser would turn the first three into spaces inside an attribute.
_ENTITIES = {"\n": "&#10;", "\r": "&#13;", "\t": "&#9;", '"': "&quot;"}
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_TYPES = {"b": "boolean", "i": "long", "u": "long", "f": "double"}


class _Attribute(NamedTuple):
    name: str
    type: str
    cells: list[str | None]
    """Escaped text, or None where an element has no value."""


def write_graphml(graph: Graph, file: BinaryIO) -> None:
    ids, (sources, targets, columns) = _ids(graph), edges_with_columns(graph._parts())
    own = vertex_columns(graph._parts())
    # igraph keeps a node's id as the attribute `id`.
    of_nodes, of_edges = _attributes(own, ["id"]), _attributes(columns, [])

    def data(prefix: str, attributes: list[_Attribute], row: int) -> str:
        cells = ((index, attribute.cells[row]) for index, attribute in enumerate(attributes))
        return "".join(f'<data key="{prefix}{i}">{c}</data>' for i, c in cells if c is not None)

    def lines() -> Iterator[str]:
        yield f'{_DECLARATION}<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
        for kind, attributes in (("node", of_nodes), ("edge", of_edges)):
            for index, (name, type, _) in enumerate(attributes):
                about = f'for="{kind}" attr.name="{name}" attr.type="{type}"'
                yield f'<key id="{kind[0]}{index}" {about}/>'
        yield f'<graph edgedefault="{"directed" if graph.directed else "undirected"}">'
        for row, node in enumerate(ids):
            yield f'<node id="{node}">{data("n", of_nodes, row)}</node>'
        for row, ends in enumerate(_ends(ids, sources, targets)):
            yield f"<edge {ends}>{data('e', of_edges, row)}</edge>"
        yield "</graph>\n</graphml>"

    file.writelines(f"{line}\n".encode() for line in lines())


def write_gexf(graph: Graph, file: BinaryIO) -> None:
    ids, (sources, targets, columns) = _ids(graph), edges_with_columns(graph._parts())
    weights = _cells(columns.pop("weight")) if "weight" in columns else None
    own = dict(vertex_columns(graph._parts()))
    labels = _cells(own.pop("label")) if "label" in own else ids
    # These names are GEXF's own, or those of NetworkX's reader.
    of_nodes = _attributes(own, ["id", "viz", "pid", "parents", "spells"])
    of_edges = _attributes(columns, ["id", "key", "weight", "spells"])

    def values(attributes: list[_Attribute], row: int) -> str:
        cells = ((index, attribute.cells[row]) for index, attribute in enumerate(attributes))
        inner = "".join(f'<attvalue for="{i}" value="{c}"/>' for i, c in cells if c is not None)
        return inner and f"<attvalues>{inner}</attvalues>"

    def lines() -> Iterator[str]:
        yield f'{_DECLARATION}<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">'
        yield f'<graph defaultedgetype="{"directed" if graph.directed else "undirected"}">'
        for kind, attributes in (("node", of_nodes), ("edge", of_edges)):
            yield f'<attributes class="{kind}" mode="static">'
            for index, (name, type, _) in enumerate(attributes):
                yield f'<attribute id="{index}" title="{name}" type="{type}"/>'
            yield "</attributes>"
        yield "<nodes>"
        for row, node in enumerate(ids):
            yield f'<node id="{node}" label="{labels[row] or node}">{values(of_nodes, row)}</node>'
        yield "</nodes>\n<edges>"
        for row, ends in enumerate(_ends(ids, sources, targets)):
            weight = "" if weights is None else f' weight="{weights[row]}"'
            yield f'<edge id="{row}" {ends}{weight}>{values(of_edges, row)}</edge>'
        yield "</edges>\n</graph>\n</gexf>"

    file.writelines(f"{line}\n".encode() for line in lines())


def _ids(graph: Graph) -> list[str]:
    ids = [_text(label) for label in graph.vertices.tolist()]
    if len(set(ids)) < len(ids):
        raise InputError("two labels are the same as text, so this format would merge them")
    return ids


def _ends(ids: list[str], sources: Array, targets: Array) -> Iterator[str]:
    pairs = zip(sources.tolist(), targets.tolist(), strict=True)
    return (f'source="{ids[source]}" target="{ids[target]}"' for source, target in pairs)


def _attributes(columns: Columns, taken: list[str]) -> list[_Attribute]:
    return [
        _Attribute(_text(name), _TYPES.get(column.dtype.kind, "string"), _cells(column))
        for name, column in zip(distinct_names(columns, taken), columns.values(), strict=True)
    ]


def _cells(column: Any) -> list[str | None]:
    kind = column.dtype.kind
    spell = _truth if kind == "b" else _number if kind == "f" else _text
    return [None if cell is None else spell(cell) for cell in plain_cells(column)]


def _truth(value: Any) -> str:
    return "true" if value else "false"


def _number(value: Any) -> str:
    return repr(value) if math.isfinite(value) else "INF" if value > 0 else "-INF"


def _text(value: Any) -> str:
    """XML 1.0 cannot hold control characters in any form, so they are spelt out."""
    return escape(_NOT_IN_XML.sub(lambda own: repr(own[0])[1:-1], str(value)), _ENTITIES)
