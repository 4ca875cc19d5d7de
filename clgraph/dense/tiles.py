"""The host's side of the min-plus tile in `clgraph/minplus.cl`, for the dense variants."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from clgraph import Device
from clgraph.plugin import Buffer, DeviceCapacityError, Job, Program, Tunable, size_text

# The depth of the panel that an in-place product sets aside.
PANEL = 256
_GPU_TILE = 64
_CPU_ROWS, _CPU_COLUMNS, _CPU_DEPTH = 512, 256, 128
TILE_TUNABLES: dict[str, Tunable] = {
    "panel_depth": Tunable(
        _CPU_DEPTH, "CPU shape: rows of a panel packed at once.", 16, 512, False, "cpu", (64, 256)
    )
}


@dataclass(frozen=True)
class View:
    """A buffer that holds the block of a matrix whose top left cell is (`row`, `column`)."""

    buffer: Buffer
    stride: int
    row: int = 0
    column: int = 0

    @property
    def arguments(self) -> tuple[Buffer, np.int64, int]:
        """What a kernel declares as VIEW(name). It then indexes as if it had the whole matrix."""
        return self.buffer, np.int64(-self.row * self.stride - self.column), self.stride


def build_tiled(job: Job, path: Path, dtype: np.dtype[Any], **defines: Any) -> Program:
    """Build a file that includes the tile, in the job's shape."""
    defines |= job.value_defines(dtype)
    if job.shape == "gpu":
        return job.build(path, **defines)
    columns, depth = _CPU_COLUMNS, job.tuning.get("panel_depth", _CPU_DEPTH)
    while (columns + 8) * depth * dtype.itemsize > job.device.local_memory and depth > 16:
        columns, depth = (columns // 2, depth) if columns > depth else (columns, depth // 2)
    return job.build(path, group=1, TILE_COLUMNS=columns, TILE_DEPTH=depth, **defines)


def tile_size(job: Job, rows: int, columns: int) -> tuple[int, int]:
    """The part of a product of that size which one work-group takes."""
    if job.shape == "gpu":
        return _GPU_TILE, _GPU_TILE
    # Tall tiles spread the cost of packing V, but every core needs a few.
    height, wanted = _CPU_ROWS, 4 * job.device.compute_units
    while height > 64 and count_of(rows, height) * count_of(columns, _CPU_COLUMNS) < wanted:
        height //= 2
    return height, _CPU_COLUMNS


def count_of(length: int, size: int) -> int:
    return -(-length // size)


def usable_memory(device: Device, limit: int | None) -> int:
    """The driver and the display need some of a device's memory too."""
    return min(device.memory * 7 // 8, limit or device.memory)


def fits_whole(device: Device, memory: int, count: int, dtype: np.dtype[Any]) -> bool:
    """Whether the device holds the matrix in one buffer, and a panel beside it."""
    size = count * count * dtype.itemsize
    return size <= device.max_buffer and size + min(PANEL, count) * count * dtype.itemsize <= memory


def require_whole(job: Job, size: int) -> None:
    limit = min(job.memory_limit, job.device.max_buffer)
    if size > limit:
        raise DeviceCapacityError(
            f"this variant keeps the whole matrix, {size_text(size)}, in one buffer, and "
            f"{job.device} has room for {size_text(limit)}; fw-recursive-local can stream it"
        )
