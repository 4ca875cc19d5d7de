"""The host's half of `clgraph/pieces.cl`."""

import numpy as np

from clgraph.arrays import Array


def hub_pieces(vertices: Array, degrees: Array, size: int, first: int = 0) -> Array:
    """List the pieces of `size` edges that some vertices have, for `clgraph/pieces.cl`.

    Each row of the result is an `ops_piece_t`: a vertex, and the piece's index. A vertex's pieces
    are consecutive, and those below the index `first` are left out.
    """
    counts = np.maximum((np.maximum(degrees, 1).astype(np.int64) - 1) // size + 1 - first, 0)
    indices = np.arange(first, first + counts.sum()) - np.repeat(counts.cumsum() - counts, counts)
    return np.stack([np.repeat(vertices, counts), indices], axis=1).astype(np.uint32)
