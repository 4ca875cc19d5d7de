"""Building blocks for algorithms on dense matrices."""

from clgraph.dense.product import Multiplier
from clgraph.dense.rates import Rates, device_rates
from clgraph.dense.tiles import TILE_TUNABLES, build_tiled, largest_side, tile_size, usable_memory
from clgraph.dense.view import View
from clgraph.engine.matrices import (
    MatrixResult,
    checked_matrix,
    load_matrices,
    require_equal,
    sample_indices,
    type_for,
)

__all__ = [
    "TILE_TUNABLES",
    "MatrixResult",
    "Multiplier",
    "Rates",
    "View",
    "build_tiled",
    "checked_matrix",
    "device_rates",
    "largest_side",
    "load_matrices",
    "require_equal",
    "sample_indices",
    "tile_size",
    "type_for",
    "usable_memory",
]
