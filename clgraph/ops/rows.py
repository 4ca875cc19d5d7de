"""What the operators' modules share: a pair of CSR buffers, and the folder of their kernels."""

from typing import NamedTuple

from clgraph.runtime.buffer import Buffer
from clgraph.runtime.source import SHARED_KERNELS

KERNELS = SHARED_KERNELS / "ops"


class Rows(NamedTuple):
    offsets: Buffer
    targets: Buffer


def bits_of(buffer: Buffer) -> Buffer:
    """View values as unsigned integers, for a kernel that only moves them."""
    width = buffer.dtype.itemsize
    return buffer.view(f"u{width}" if width in (1, 2, 4, 8) else f"V{width}")
