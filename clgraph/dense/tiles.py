"""Building kernels that use the shared min-plus tile, and choosing the sizes of tiles."""

from pathlib import Path
from typing import Any

import numpy as np

from clgraph.arrays import ceil_div
from clgraph.runtime.device import Device
from clgraph.runtime.job import Job
from clgraph.runtime.program import Program
from clgraph.runtime.tunable import Tunable

_GPU_TILE = 64
_CPU_ROWS, _CPU_COLUMNS, _CPU_DEPTH = 512, 256, 128
TILE_TUNABLES: dict[str, Tunable] = {
    "panel_depth": Tunable(
        _CPU_DEPTH, "CPU shape: rows of a panel packed at once.", 16, 512, False, "cpu", (64, 256)
    )
}
"""The tunables that `build_tiled` follows. Give them to a `Variant` that uses it."""


def build_tiled(job: Job, path: Path, dtype: np.dtype[Any], **defines: Any) -> Program:
    """Build a kernel file that includes the min-plus tile, with tiles that fit the device."""
    defines |= job.value_defines(dtype)
    if job.shape == "gpu":
        return job.build(path, **defines)
    columns, depth = _CPU_COLUMNS, job.tuning.get("panel_depth", _CPU_DEPTH)
    while (columns + 8) * depth * dtype.itemsize > job.device.local_memory and depth > 16:
        columns, depth = (columns // 2, depth) if columns > depth else (columns, depth // 2)
    return job.build(path, group=1, TILE_COLUMNS=columns, TILE_DEPTH=depth, **defines)


def tile_size(job: Job, rows: int, columns: int) -> tuple[int, int]:
    """Return the rows and columns that one work-group takes of a product of that size."""
    if job.shape == "gpu":
        return _GPU_TILE, _GPU_TILE
    # Tall tiles spread the cost of packing V, but every core needs a few.
    height, wanted = _CPU_ROWS, 4 * job.device.compute_units
    while height > 64 and ceil_div(rows, height) * ceil_div(columns, _CPU_COLUMNS) < wanted:
        height //= 2
    return height, _CPU_COLUMNS


def usable_memory(device: Device, limit: int | None) -> int:
    """Return the bytes that a run may use on a device, within the user's `limit` if there is one.

    An eighth of the memory is left for the driver and the display.
    """
    return min(device.memory * 7 // 8, limit or device.memory)


def largest_side(size: int, dtype: np.dtype[Any]) -> int:
    """Return the side of the largest square block that fits in `size` bytes, as a power of two."""
    return 1 << max((size // dtype.itemsize).bit_length() - 1, 0) // 2
