"""Blocked Floyd-Warshall as a task graph: the A, B, C, D schedule, with one task a block."""

import math
from itertools import product
from typing import Any

import dask
import numpy as np

from clgraph.plugin import spans
from clgraph_dask import tasks

# A product of blocks of this side takes far longer than sending them, and three fit any device.
LARGEST_SIDE = 4096
SMALLEST_SIDE = 512


def block_side(count: int, workers: int) -> int:
    """Small enough that each step has a few blocks for every worker."""
    return min(max(-(-count // math.ceil(2 * math.sqrt(workers))), SMALLEST_SIDE), LARGEST_SIDE)


def schedule(name: str, count: int, side: int, dtype: np.dtype[Any]) -> list[Any]:
    """A delayed Report for each block of the result."""
    load, close, relax, store = map(
        dask.delayed, (tasks.load_block, tasks.close_block, tasks.relax_block, tasks.store_block)
    )
    cuts, floats = list(spans(count, side)), dtype if dtype.kind == "f" else np.dtype(np.float32)
    places = list(product(range(len(cuts)), repeat=2))
    x = {(i, j): load(name, cuts[i], cuts[j], floats) for i, j in places}
    for k in range(len(cuts)):
        others = [i for i in range(len(cuts)) if i != k]
        x[k, k] = close(name, x[k, k])
        for i in others:
            x[k, i] = relax(name, x[k, i], x[k, k], x[k, i])
            x[i, k] = relax(name, x[i, k], x[i, k], x[k, k])
        for i, j in product(others, repeat=2):
            x[i, j] = relax(name, x[i, j], x[i, k], x[k, j])
    return [store(name, (cuts[i], cuts[j]), x[i, j], dtype) for i, j in places]
