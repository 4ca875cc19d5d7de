"""The base of results that hold one value per vertex."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NoReturn, get_type_hints

import numpy as np

from clgraph.arrays import Array, plain_values
from clgraph.engine.result import Result
from clgraph.errors import ClgraphError
from clgraph.graph.graph import Graph
from clgraph.io.results.writers import as_frame
from clgraph.runtime.buffer import Buffer

_DEFAULT_TOP = 5


@dataclass(frozen=True)
class Column:
    """Marks a field of a `VertexResult` as a column of its table, through `Annotated`.

    A field that holds None is left out of the table.
    """

    name: str
    positions: bool = False
    """Whether the array holds vertex positions. The table shows their labels, and no -1."""
    missing: float | None = None
    """The value of a vertex that has no answer, such as one that a search did not reach. `top`
    leaves those vertices out."""


@dataclass(eq=False)
class VertexResult(Result):
    """The base of a result that holds one value per vertex.

    Subclass it as a dataclass, and mark each array with a `Column`. The first one is the main
    value: a `.npy` file holds it, and the summary lists the vertices where it is highest. It lists
    `options.top` of them if the algorithm has that option, and otherwise five.

    ```python
    @dataclass(eq=False)
    class Degrees(VertexResult):
        degrees: Annotated[Array, Column("degree")]
    ```
    """

    graph: Graph = field(repr=False)
    options: Any = field(repr=False)

    def columns(self) -> dict[str, Array]:
        cells = {column.name: self._as_cells(column, values) for column, values in self._arrays()}
        return {"vertex": self.graph.vertices, **cells}

    def to_series(self) -> Any:
        """Return the main value as a pandas Series, indexed by label. Positions become labels."""
        import pandas as pd

        column, values = self._arrays()[0]
        cells = as_frame({column.name: self._as_cells(column, values)})[column.name]
        return cells.set_axis(pd.Index(self.graph.vertices, name="vertex", tupleize_cols=False))

    def __getitem__(self, label: object) -> Any:
        """Return one vertex's main value. A position becomes a label, and -1 then None."""
        column, values = self._arrays()[0]
        value = values[self.graph.position(label)].item()
        return (self.graph.label(value) if value >= 0 else None) if column.positions else value

    def __iter__(self) -> NoReturn:
        """Without this, Python would iterate by `__getitem__`, as if the labels were 0, 1, 2."""
        raise TypeError(f"{type(self).__name__} is not iterable; use to_series() or to_frame()")

    def array(self) -> Array:
        return self._arrays()[0][1]

    def top(self, count: int | None = None) -> list[tuple[Any, Any]]:
        """Return the label and value of the `count` vertices with the highest main value.

        Ties go to the vertex that comes first in the graph. NaN and the column's `missing` value
        are never listed. If the values are positions, they name groups of vertices, and this lists
        the largest groups: each by the label that names it, and with its size.
        """
        values = self.array()  # A subclass may offer one that is no column.
        column = next((mark for mark, own in self._marked() if own is values), Column("value"))
        count = getattr(self.options, "top", _DEFAULT_TOP) if count is None else count
        missing = column.missing
        if column.positions:
            values, missing = np.bincount(values[values >= 0].astype(np.intp)), 0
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
        ranked = sorted(pairs, key=lambda pair: -pair[1])
        return [(self.graph.label(position), value) for position, value in ranked]

    def answer(self) -> Mapping[str, Any]:
        column, values = self._arrays()[0]
        if column.positions:  # They name groups of vertices, and a high position means nothing.
            return {f"distinct {column.name} values": len(np.unique(values[values >= 0]))}
        best = ((label, plain_values(values.dtype.type(value))) for label, value in self.top())
        return {"top": [{"vertex": label, column.name: value} for label, value in best]}

    def summary(self) -> Mapping[str, str]:
        answer = dict(self.answer())
        top, main = answer.pop("top", []), self._arrays()[0][0].name
        lines = {name: str(value) for name, value in answer.items()}
        for place, entry in enumerate(top, start=1):
            value = entry[main]
            text = f"{value:.6g}" if isinstance(value, float) else f"{value:,}"
            lines[f"top {place}"] = f"{text:<11} {entry['vertex']}"
        return lines

    def _check_fields(self) -> None:
        count = self.graph.num_vertices
        for name, _ in _readable_marks(type(self)):
            values, where = getattr(self, name, None), f"`{name}` of {type(self).__name__}"
            if isinstance(values, Buffer):
                raise ClgraphError(f"{where} is a Buffer; bring it back with `job.take(buffer)`")
            if isinstance(values, np.ndarray) and values.shape[:1] != (count,):
                raise ClgraphError(
                    f"{where} has the shape {values.shape}, and needs one value for each of the "
                    f"{count:,} vertices; if the buffer is padded, pass `array[:count]`"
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
