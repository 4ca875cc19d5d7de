"""The types that hold distances: floats, or compact hop counts whose maximum means unreached."""

from collections.abc import Callable
from typing import Annotated, Any, TypeAlias

import numpy as np

from clgraph import InputError
from clgraph.plugin import Array, aligned_empty, largest_finite, pieces, type_converter
from clgraph_shortest_paths.weights import Weights

CELL_TYPES = ("float32", "float64", "uint8", "uint16")
CellType: TypeAlias = Annotated[np.dtype[Any], type_converter(*CELL_TYPES)]
Fill: TypeAlias = Callable[[Array, Array, Array | None], None]
"""Takes the positions of some sources, and fills their rows of distances and maybe of
predecessors."""


class HopOverflowError(InputError):
    """Raised when a path has more hops than the result's integer type can hold."""


def unreached(dtype: np.dtype[Any]) -> float:
    return np.iinfo(dtype).max if dtype.kind == "u" else np.inf


def require_hops(weights: Weights, what: str) -> None:
    if not weights.hops:
        raise InputError(
            f"{what} is for hop counts, and this graph has weights; set `unweighted` to ignore them"
        )


def require_depth(depth: float, dtype: np.dtype[Any]) -> None:
    if depth >= unreached(dtype):
        wider = "uint16 or float32" if dtype.itemsize == 1 else "float32"
        raise HopOverflowError(
            f"a path has {unreached(dtype):,} hops or more, which {dtype.name} cannot hold; "
            f"set dtype to {wider}"
        )


def as_floats(distances: Array) -> Array:
    if distances.dtype.kind == "f":
        return distances
    return np.where(distances == unreached(distances.dtype), np.float32(np.inf), distances)


def store(floats: Array, cells: Array) -> None:
    """Copy distances to an array of any cell type."""
    if cells.dtype.kind == "f":
        cells[...] = floats
        return
    require_depth(max(map(largest_finite, pieces(floats)), default=0), cells.dtype)
    np.minimum(floats, unreached(cells.dtype), out=cells, casting="unsafe")


def through_floats(fill: Fill, sources: Array, cells: Array, predecessors: Array | None) -> None:
    floats = aligned_empty(cells.shape, np.float32)
    fill(sources, floats, predecessors)
    store(floats, cells)
