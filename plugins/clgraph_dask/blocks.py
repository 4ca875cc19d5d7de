"""Dense graphs: blocked Floyd-Warshall as a task graph, in the A, B, C, D schedule.

Step k closes the pivot block (A), relaxes the rest of its row and column through it (B and C), and
then every other block through those two (D). Dask rebuilds what a dead worker held from the tasks
that made it. The results of A, B and C are kept to the end, so that this takes only the lost
block's own updates, and not those of every block that they read.
"""

import math
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from clgraph import Graph
from clgraph.plugin import Array, aligned_empty, spans
from clgraph_dask import bands
from clgraph_dask.shipping import received
from clgraph_dask.work import Attempt, Report, deliver, run_here
from clgraph_shortest_paths import NegativeCycleError

# The matrix, and each block as it was in its pivot row and in its pivot column.
MATRICES_HELD = 3
SMALLEST_SIDE = 512
# Larger blocks mean fewer tasks and less traffic. A block of this side is 1 GiB of float32.
_LARGEST_SIDE = 16384
_PRODUCT_SETTINGS = ("device", "tuned_for", "compute_units", "verify", "panel_depth")


class NegativeDiagonalError(Exception):
    """Either the graph has a negative cycle, or rounding has made one."""


def chunks(count: int, workers: int, most_cells: int) -> tuple[int, int]:
    """Return the shape of the store's chunks. A block is one chunk wide, and a whole number of
    chunks high."""
    wanted = max(math.ceil(count / math.ceil(2 * math.sqrt(workers) + 1)), SMALLEST_SIDE)
    most = max(min(math.isqrt(most_cells), _LARGEST_SIDE), 1)
    height = min(bands.FEWEST_ROWS, most)
    return height, min(math.ceil(wanted / height), most // height) * height


def submit(client: Any, name: str, count: int, side: int) -> tuple[list[Any], list[Any]]:
    """Return the future of each block's Report, and the futures to hold until all of those have
    come."""
    cuts = list(spans(count, side))
    places = list(product(range(len(cuts)), repeat=2))
    tasks: dict[Any, Any] = {}
    x: dict[tuple[int, int], Any] = {}
    close, relax, pivots = partial(close_block, name), partial(relax_block, name), []

    def update(case: str, k: int, place: tuple[int, int], *task: Any) -> None:
        x[place] = key = (f"{case}-{name}", k, *place)
        tasks[key] = task
        if case in ("A", "B", "C"):
            pivots.append(key)

    for i, j in places:
        update("load", -1, (i, j), partial(load_block, name, cuts[i], cuts[j]))
    for k in range(len(cuts)):
        others = [i for i in range(len(cuts)) if i != k]
        update("A", k, (k, k), close, x[k, k])
        for i in others:
            update("B", k, (k, i), relax, x[k, i], x[k, k], x[k, i])
            update("C", k, (i, k), relax, x[i, k], x[i, k], x[k, k])
        for i, j in product(others, repeat=2):
            update("D", k, (i, j), relax, x[i, j], x[i, k], x[k, j])
    for i, j in places:
        update("store", len(cuts), (i, j), partial(store_block, name, cuts[i], cuts[j]), x[i, j])
    futures = client.get(tasks, [*x.values(), *pivots], sync=False)
    return futures[: len(x)], futures[len(x) :]


def load_block(name: str, rows: slice, columns: slice) -> Array:
    attempt: Attempt = received(name)
    graph, unweighted = attempt.problem.graph, attempt.problem.options.unweighted
    dtype = attempt.dtype if attempt.dtype.kind == "f" else np.float32
    block = aligned_empty((rows.stop - rows.start, columns.stop - columns.start), dtype)
    if graph.dense is not None:
        weights = graph.dense[rows, columns]
        block[...] = np.where(weights < np.inf, 1, weights) if unweighted else weights
    else:
        csr, block[...] = graph.outgoing, np.inf
        offsets = csr.offsets[rows.start : rows.stop + 1]
        arcs = slice(offsets[0], offsets[-1])
        tails = np.repeat(np.arange(len(block)), np.diff(offsets))
        heads = csr.targets[arcs] - columns.start
        inside = (heads >= 0) & (heads < block.shape[1])
        block[tails[inside], heads[inside]] = (
            1 if unweighted or csr.weights is None else csr.weights[arcs][inside]
        )
    if (heights := attempt.heights) is not None:
        block[...] = np.maximum(block + heights[rows, None] - heights[columns], 0)
    return block


def close_block(name: str, block: Array) -> Array:
    """Case A. Every worker takes the same variant, since variants round differently."""
    problem = received(name).problem
    settings = {**problem.how, "dtype": block.dtype}
    if settings.get("variant", "auto") == "auto" and problem.device() is not None:
        settings["variant"] = "tropical"
    try:
        closed: Array = run_here("apsp", Graph.from_dense(block), settings).distances
    except NegativeCycleError:  # It names rows of the block, and not vertices.
        raise NegativeDiagonalError from None
    return closed


def relax_block(name: str, x: Array, u: Array, v: Array) -> Array:
    """Cases B, C and D. The pivot block is closed, so one product does for each."""
    how = received(name).problem.how
    settings = {key: how[key] for key in _PRODUCT_SETTINGS if key in how}
    product: Array = run_here("minplus", (u, v), {**settings, "dtype": x.dtype}).product
    return np.minimum(product, x, out=product)


def store_block(name: str, rows: slice, columns: slice, block: Array) -> Report:
    attempt: Attempt = received(name)
    if rows == columns and block.diagonal().any():
        raise NegativeDiagonalError
    if (heights := attempt.heights) is not None:
        block = block - heights[rows, None] + heights[columns]
    cells = attempt.problem.as_cells(block, attempt.dtype)
    device = str(attempt.problem.device() or "host")
    return deliver(name, Report((rows, columns), "block schedule", device), cells)
