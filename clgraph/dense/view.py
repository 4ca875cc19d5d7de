"""A block of a matrix on the device."""

from dataclasses import dataclass

import numpy as np

from clgraph.runtime.buffer import Buffer


@dataclass(frozen=True)
class View:
    """Lets a kernel address a block of a matrix by the indices of the whole matrix.

    The buffer holds rows of `stride` cells, and its first cell is (`row`, `column`).
    """

    buffer: Buffer
    stride: int
    row: int = 0
    column: int = 0

    @property
    def arguments(self) -> tuple[Buffer, np.int64, int]:
        """The arguments for the parameters that a kernel declares as `VIEW(name)`."""
        return self.buffer, np.int64(-self.row * self.stride - self.column), self.stride
