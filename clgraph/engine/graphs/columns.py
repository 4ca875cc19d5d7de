"""What the results for vertices, edges and pairs share: fields that are marked as columns."""

from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, get_type_hints

import numpy as np

from clgraph.arrays import Array
from clgraph.engine.result import Result
from clgraph.errors import ClgraphError
from clgraph.graph.graph import Graph
from clgraph.runtime.buffer import Buffer

_DEFAULT_TOP = 5


@dataclass(frozen=True)
class Column:
    """Marks a field of a result for vertices, edges or pairs as a column of its table.

    Put it in `Annotated`. A field that holds None is left out of the table.
    """

    name: str
    positions: bool = False
    """Whether the array holds vertex positions. The table shows their labels, and no -1."""
    missing: float | None = None
    """The value of a vertex that has no answer, such as one that a search did not reach. `top`
    leaves those vertices out."""
    shared: bool = False
    """For a value per edge, whether it is an amount, such as a flow, that `by_row` shares among a
    merged edge's lightest rows. Otherwise each of the edge's rows gets the whole value."""


@dataclass(eq=False)
class ColumnResult(Result):
    graph: Graph = field(repr=False)
    options: Any = field(repr=False)

    def array(self) -> Array:
        return self._arrays()[0][1]

    def _length(self) -> tuple[int, str]:
        """How many values a column has, and what they belong to."""
        raise NotImplementedError

    def _listed_count(self, count: int | None) -> int:
        return getattr(self.options, "top", _DEFAULT_TOP) if count is None else count

    def _check_fields(self) -> None:
        count, things = self._length()
        for name, _ in _readable_marks(type(self)):
            values, where = getattr(self, name, None), f"`{name}` of {type(self).__name__}"
            if isinstance(values, Buffer):
                raise ClgraphError(f"{where} is a Buffer; bring it back with `job.take(buffer)`")
            if isinstance(values, np.ndarray) and values.shape[:1] != (count,):
                raise ClgraphError(
                    f"{where} has the shape {values.shape}, and needs one value for each of the "
                    f"{count:,} {things}; if the buffer is padded, pass `array[:count]`"
                )

    def _as_cells(self, column: Column, values: Array) -> Array:
        labels = self.graph.vertices
        return np.ma.masked_array(labels[values], values < 0) if column.positions else values

    def _marked(self) -> list[tuple[Column, Array]]:
        """Each column, and its values."""
        kind: type = type(self)
        marked = [(mark, getattr(self, name)) for name, mark in _marks(kind)]
        return [(mark, values) for mark, values in marked if values is not None]

    def _arrays(self) -> list[tuple[Column, Array]]:
        """The columns, of which there must be one at least."""
        arrays = self._marked()
        if not arrays:
            raise ClgraphError(
                f"{type(self).__name__} has no column: make it a dataclass, and declare a field "
                'such as `scores: Annotated[Array, Column("score")]`'
            )
        return arrays


def highest(values: Array, count: int, missing: float | None = None) -> list[tuple[int, Any]]:
    """Return the index and value of the highest values, but for NaN and `missing`. Ties go to the
    lower index."""
    listable = ~np.isnan(values) if values.dtype.kind == "f" else np.ones(len(values), bool)
    if missing is not None:
        listable &= values != missing
    numbers = values if listable.all() else values[listable]
    count = min(count, len(numbers))
    if count <= 0:
        return []
    least = np.partition(numbers, -count)[-count]
    higher = np.flatnonzero(listable & (values > least))
    best = np.append(higher, np.flatnonzero(values == least)[: count - len(higher)])
    pairs = zip(best.tolist(), values[best].tolist(), strict=True)
    return sorted(pairs, key=lambda pair: -pair[1])


def number_text(value: float) -> str:
    return f"{value:.6g}" if isinstance(value, float) else f"{value:,}"


@lru_cache(maxsize=256)
def _marks(kind: type) -> list[tuple[str, Column]]:
    """The name and the `Column` of each marked field."""
    return [
        (name, mark)
        for name, hint in get_type_hints(kind, include_extras=True).items()
        for mark in getattr(hint, "__metadata__", ())
        if isinstance(mark, Column)
    ]


def _readable_marks(kind: type) -> list[tuple[str, Column]]:
    """A class whose annotations cannot be evaluated still runs, until a table is asked for."""
    try:
        return _marks(kind)
    except NameError:
        return []
