"""From a tilesize vector, or from the device, to the side of the blocks at each depth."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from clgraph import InputError
from clgraph.plugin import Job, ceil_div, size_text
from clgraph.plugin.dense import largest_side
from clgraph_fw_loop import local_side

_SMALLEST_DEVICE_SIDE = 16


@dataclass(frozen=True)
class Plan:
    tilesize: tuple[float, ...]
    sides: tuple[int, ...]
    """Return the side of the blocks at each depth. Blocks at the matrix's edge are cut short
    instead of padded."""
    streamed: bool


def plan(job: Job, count: int, dtype: np.dtype[Any], tilesize: tuple[float, ...] | None) -> Plan:
    device_side = largest_side(min(job.memory_limit // 3, job.device.max_buffer), dtype)
    if device_side < min(_SMALLEST_DEVICE_SIDE, count):
        needed = size_text(3 * _SMALLEST_DEVICE_SIDE**2 * dtype.itemsize)
        raise InputError(f"memory_limit must hold three small blocks: at least {needed}")
    side = count
    if tilesize is None:
        side = 1 << (count - 1).bit_length()
        first = min(device_side, side)
        tilesize = (side // first, max(first // local_side(job, dtype), 1), math.inf)

    sides = []
    for ways in tilesize:
        if ways > side:
            break
        side = ceil_div(side, int(ways))
        sides.append(side)
    streamed = count > device_side
    if streamed and (not sides or sides[0] > device_side):
        raise InputError(
            f"three blocks of at most {device_side:,} fit {size_text(job.memory_limit)} of device "
            f"memory, so tilesize must start with {ceil_div(count, device_side)} or more"
        )
    return Plan(tilesize, tuple(sides), streamed)
