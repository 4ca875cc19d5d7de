"""Writing a DataFrame of a graph's vertices or rows, with the same care as a result's table."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from clgraph.arrays import Array
from clgraph.graph.rows import Columns, column_of, missing


def as_cells(columns: Columns) -> dict[str, Array]:
    """Return a table's columns as a result has them: NumPy arrays, masked where a cell is empty."""
    result = {}
    for name, column in columns.items():
        gaps, kind = missing(column), column.dtype.kind
        if not isinstance(column, np.ndarray):
            numeric = kind in "biuf" and hasattr(column.dtype, "numpy_dtype")
            column = (
                column.to_numpy(column.dtype.numpy_dtype, na_value=0)
                if numeric
                else np.asarray(column.astype(object))
            )
        result[name] = np.ma.masked_array(column, gaps) if gaps.any() else column
    return result


@dataclass(frozen=True)
class FrameTable:
    """Offers a DataFrame's columns to the writers."""

    frame: Any

    def batches(self) -> Iterator[dict[str, Array]]:
        yield as_cells({name: column_of(self.frame[name]) for name in self.frame.columns})
