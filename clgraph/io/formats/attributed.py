"""What the formats whose edges have named attributes share: choosing the weight among them."""

from array import array
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from clgraph.arrays import Array
from clgraph.errors import InputError
from clgraph.graph.column_names import WEAK, weight_rank
from clgraph.graph.convert import Edges, real_numbers
from clgraph.graph.labels import Labels
from clgraph.graph.notes import Guess
from clgraph.graph.roles import SAMPLE_ROWS, Sample, named_weights
from clgraph.graph.rows import Columns, Table, distinct_names, typed_column
from clgraph.io.format import Parsed, by_each_edge
from clgraph.io.source import Source
from clgraph.text import listed, unknown

# The order in which the commonest names count as the weight.
_WEIGHTS = ("weight", "value", "cost", "distance", "length")
_BOOKKEEPING = {"id", "label", "key", "source", "target", "directed", "networkx_key", "edge label"}
_CHOOSE = "--weight"
_TRUTHS = {"true": True, "1": True, "false": False, "0": False}
_FROM_TEXT: dict[str, Callable[[str], Any]] = {
    **dict.fromkeys(("int", "integer", "long", "short"), int),
    **dict.fromkeys(("float", "double"), float),
    "boolean": lambda text: _TRUTHS[text.strip().lower()],
}


class Attributes:
    """The attributes of nodes or of edges, kept by name, since that takes far less memory than a
    dictionary for each."""

    def __init__(self) -> None:
        self.count = 0
        self.columns: dict[Any, tuple[array[int], list[Any]]] = {}
        """For each name, the rows that have it, and their values."""
        self.types: dict[Any, str] = {}
        """The types that the file declares for values that it writes as text."""

    def add(self, attributes: Mapping[Any, Any]) -> None:
        for name, value in attributes.items():
            if name not in self.columns:
                self.columns[name] = array("i"), []
            rows, values = self.columns[name]
            rows.append(self.count)
            values.append(value)
        self.count += 1

    def values(self, name: Any) -> list[Any]:
        """The values of the rows that have this attribute."""
        return self.columns[name][1] if name in self.columns else []

    def filled(self, name: Any, default: Any) -> Array:
        rows, values = self.columns[name]
        column = np.full(self.count, default, object)
        column[np.asarray(rows)] = np.fromiter(values, object, len(values))
        return column

    def table(self, taken: Sequence[str] = (), skipped: Sequence[str] = ()) -> Table:
        """`taken` are names that no column may have, and `skipped` the attributes to leave out."""
        keys = [key for key in self.columns if key not in skipped]

        def columns() -> Columns:
            names = distinct_names(map(str, keys), taken)
            return {name: self._typed(key) for name, key in zip(names, keys, strict=True)}

        return Table(columns)

    def _typed(self, key: Any) -> Any:
        """A value that does not fit its declared type leaves the whole column as text."""
        cells, convert = self.filled(key, None).tolist(), _FROM_TEXT.get(self.types.get(key, ""))
        with suppress(ValueError, KeyError):
            cells = (
                [None if cell is None else convert(cell) for cell in cells] if convert else cells
            )
        return typed_column(cells)


class AttributedEdges:
    """Edges between the ids of a file's nodes, gathered one by one."""

    def __init__(self) -> None:
        self._codes: dict[Hashable, int] = {}
        self._ends, self._two_way = array("i"), array("b")
        self.attributes = Attributes()

    @property
    def ids(self) -> Iterable[Hashable]:
        """Each id at which an edge ends."""
        return self._codes.keys()

    def add(self, source: Any, target: Any, attributes: Mapping[str, Any], two_way: bool) -> None:
        codes = self._codes
        self._ends.append(codes.setdefault(source, len(codes)))
        self._ends.append(codes.setdefault(target, len(codes)))
        self.attributes.add(attributes)
        self._two_way.append(two_way)

    def parsed(
        self,
        ids: Sequence[Hashable],
        labels: Labels,
        undirected: bool,
        source: Source,
        nodes: Table | None = None,
    ) -> Parsed:
        """Finish the edges. `labels` name the `ids`, `undirected` is the file's default, and
        `nodes` holds the attributes of the nodes."""
        sources, targets = self._positions(ids)[np.asarray(self._ends)].reshape(-1, 2).T
        said = source.columns is not None or source.weight is not None
        key, notes = (self._chosen_key(source), []) if said else self._weight_key()
        weights = None if key is None else self._weights(key, notes)
        used = "no weight" if key is None else f"weight {key!r}"
        edges = Edges(
            labels, sources, targets, weights, tuple(notes), columns=f"source, target, {used}"
        )
        table = self.attributes.table(("source", "target"))
        edges = replace(edges.with_rows(table, key, has_attributes=True), vertex_table=nodes)
        two_way = np.asarray(self._two_way).astype(bool)
        if (two_way == undirected).all():
            return Parsed(edges, undirected)
        return by_each_edge(replace(edges, two_way=two_way))

    def _positions(self, ids: Sequence[Hashable]) -> Array:
        if len(set(ids)) < len(ids):
            last = {node: index for index, node in enumerate(ids)}
            repeated = next(node for index, node in enumerate(ids) if last[node] != index)
            raise InputError(f"the node id {repeated!r} is repeated")
        codes = np.fromiter((self._codes.get(node, -1) for node in ids), np.int64, len(ids))
        positions = np.full(len(self._codes), -1, np.int32)
        positions[codes[codes >= 0]] = np.flatnonzero(codes >= 0)
        for code in np.flatnonzero(positions < 0)[:1]:
            raise InputError(f"an edge ends at {list(self._codes)[code]!r}, which is no node")
        return positions

    def _chosen_key(self, source: Source) -> str | None:
        parts = [part.strip() for part in (source.columns or "source,target").split(",")]
        names = self.attributes.columns
        if [part.lower() for part in parts[:2]] != ["source", "target"] or len(parts) > 3:
            raise InputError("for this format, --columns takes source,target[,ATTRIBUTE]")
        name = source.weight or (parts[2] if parts[2:] else None)
        if name is not None and name not in names:
            flag = "--weight" if source.weight else "--columns"
            raise InputError(f"{flag}: {unknown('attribute', name, map(str, names))}")
        return name

    def _weight_key(self) -> tuple[str | None, list[str]]:
        names = [key for key in self.attributes.columns if str(key).lower() not in _BOOKKEEPING]
        lowered = {str(key).lower(): key for key in reversed(names)}
        keys = [lowered[name] for name in _WEIGHTS if name in lowered][:1]
        if not keys:
            samples = [
                Sample(index, str(key), [*map(str, self.attributes.values(key)[:SAMPLE_ROWS])])
                for index, key in enumerate(names)
                if (weight_rank(str(key)) or WEAK) < WEAK
            ]
            keys = [names[sample.index] for sample in named_weights(samples)]
        if not keys:
            return None, [f"attributes not used: {listed(names)} (else: {_CHOOSE})"] * bool(names)
        note = f"the attribute {keys[0]!r} was read as the weight"
        if len(keys) > 1:
            return keys[0], [Guess(f"{note}, and not {keys[1]!r} (else: {_CHOOSE})")]
        return keys[0], [note] * (keys[0].lower() != "weight")

    def _weights(self, key: str, notes: list[str]) -> Array:
        if len(self.attributes.values(key)) < self.attributes.count:
            notes.append(f"edges with no {key} weigh 1")
        try:
            return real_numbers(self.attributes.filled(key, 1), key)
        except InputError as error:
            advice = "for no weights: --columns source,target"
            raise InputError(f"an edge's {key} is not a number: {error} ({advice})") from None
