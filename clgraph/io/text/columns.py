"""A table's columns, gathered block by block so that no block need be kept."""

from typing import Any

import numpy as np

from clgraph.arrays import Array, aligned_empty
from clgraph.io.text.layout import Layout


class Columns:
    """Gathers a table's columns.

    Two columns of int32 labels share one array, in the way that `graph.csr` packs edges, so that a
    graph can be built in their own memory. Any other column is joined from its pieces at the end.
    """

    def __init__(self, layout: Layout) -> None:
        self._kinds = layout.columns
        labels = [column for column, kind in layout.columns.items() if kind == "label"]
        self._ends = labels if len(labels) == 2 else []
        self._pairs, self._paired = np.empty((0, 2), np.int32), 0
        self._pieces: dict[int, list[Any]] = {column: [] for column in layout.columns}

    def add(self, block: dict[int, Any], share_read: float) -> None:
        """Add a block. `share_read` is how much of the text it and the blocks before it make up."""
        block = dict(block)
        ends = [block[column] for column in self._ends]
        narrow = all(isinstance(end, np.ndarray) and end.dtype == np.int32 for end in ends)
        if ends and narrow and not self._pieces[self._ends[0]]:
            size = self._paired + len(ends[0])
            if size > len(self._pairs):
                self._grow(size if share_read == 1 else int(1.25 * size / share_read))
            self._pairs[self._paired : size, 1] = block.pop(self._ends[0])
            self._pairs[self._paired : size, 0] = block.pop(self._ends[1])
            self._paired = size
        for column, piece in block.items():
            self._pieces[column].append(piece)

    def joined(self) -> dict[int, Any]:
        for column, side in zip(self._ends if self._paired else (), (1, 0), strict=False):
            self._pieces[column].insert(0, self._pairs[: self._paired, side])
        return {column: _join(self._pieces.pop(column), k) for column, k in self._kinds.items()}

    def _grow(self, capacity: int) -> None:
        """Make more room. It can be generous, because memory that is never written costs
        nothing."""
        larger = aligned_empty((capacity, 2), np.int32)
        larger[: self._paired] = self._pairs[: self._paired]
        self._pairs = larger


def _join(pieces: list[Any], kind: str) -> Any:
    if not pieces and kind != "text":
        return np.empty(0, {"label": np.int64, "number": np.float64, "flag": np.int8}[kind])
    if pieces and all(isinstance(piece, np.ndarray) for piece in pieces):
        whole: Array = pieces[0]
        return whole if len(pieces) == 1 and whole.flags.writeable else np.concatenate(pieces)

    import pyarrow as pa

    from clgraph.io.arrow import from_numpy

    # Return the columns. Only plain integers were converted, so turning them back into text gives
    # what was typed.
    arrays = [from_numpy(piece) if isinstance(piece, np.ndarray) else piece for piece in pieces]
    return pa.chunked_array([array.cast(pa.string()) for array in arrays], pa.string())
