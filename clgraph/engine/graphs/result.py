"""The base of results that hold one value per vertex."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np

from clgraph.arrays import Array, plain_values
from clgraph.engine.graphs.columns import Column, ColumnResult, highest, number_text
from clgraph.io.results.writers import as_frame


@dataclass(eq=False)
class VertexResult(ColumnResult):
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

    def top(self, count: int | None = None) -> list[tuple[Any, Any]]:
        """Return the label and value of the `count` vertices with the highest main value.

        Ties go to the vertex that comes first in the graph. NaN and the column's `missing` value
        are never listed. If the values are positions, they name groups of vertices, and this lists
        the largest groups: each by the label that names it, and with its size.
        """
        values = self.array()  # A subclass may offer one that is no column.
        column = next((mark for mark, own in self._marked() if own is values), Column("value"))
        count = self._listed_count(count)
        missing = column.missing
        if column.positions:
            values, missing = np.bincount(values[values >= 0].astype(np.intp)), 0
        ranked = highest(values, count, missing)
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
            lines[f"top {place}"] = f"{number_text(entry[main]):<11} {entry['vertex']}"
        return lines

    def _length(self) -> tuple[int, str]:
        return self.graph.num_vertices, "vertices"
