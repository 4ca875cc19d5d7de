"""Whole-number distances as 32-bit integers, for a device without float64.

float32 is exact only up to 2^24, and these reach 2^32 - 3. The result is still float64, as on any
other device. distance.cl has the kernels' half.
"""

import numpy as np
from numpy.typing import ArrayLike

from clgraph import Device, Graph
from clgraph.plugin import Array, NoFloat64Error
from clgraph_shortest_paths.weights import FLOAT32, Weights

UINT32 = np.dtype(np.uint32)
_NO_PATH, _TOO_FAR = 2**32 - 1, 2**32 - 2


def stand_in_for_float64(device: Device, graph: Graph, weights: Weights) -> bool:
    """Whether integers can do what would need float64: hold whole numbers that float32 may not."""
    may_round = weights.largest * graph.num_vertices >= weights.exact_below(FLOAT32)
    return not device.fp64 and weights.whole and may_round


def encoded(lengths: ArrayLike) -> Array:
    """Convert whole numbers that are not negative, or are inf."""
    given = np.asarray(lengths)
    coded = np.clip(given, 0, _TOO_FAR, dtype=np.float64)
    return np.where(given < np.inf, coded, _NO_PATH).astype(UINT32)


def decoded(distances: Array, device: Device) -> Array:
    """Return distances as float64, or raise NoFloat64Error if one did not fit."""
    if (distances == _TOO_FAR).any():
        raise NoFloat64Error(
            f"some distances are too large for 32-bit integers, and {device} lacks float64"
        )
    return np.where(distances == _NO_PATH, np.inf, distances)
