"""`merge-path`, the tuned variant: sort tiles, then split every merge into equal pieces.

A piece finds where it starts in both runs by a binary search, so the last pass uses the whole
device: Odeh, Green, Mwassi, Shmueli and Birk, "Merge path: parallel merging made simple" (IPDPS
workshops, 2012). Neither shape branches on the keys, so every input takes about as long.
"""

from functools import partial

import numpy as np

from clgraph.plugin import Job, Variant
from clgraph_merge_sort.coding import KERNELS, Runs, sort_with

# A CPU tile and its twin stay in the L2 cache.
_CPU_TILE_BYTES = 2**16
_ITEMS_A_LANE = 4


def _sort(job: Job, runs: Runs) -> None:
    """Both shapes fill the last tile up with the largest integer, so that every piece is whole."""
    (_sort_on_cpu if job.shape == "cpu" else _sort_on_gpu)(job, runs)


def _sort_on_cpu(job: Job, runs: Runs) -> None:
    largest, lanes = _CPU_TILE_BYTES // runs.dtype.itemsize, job.value_defines(runs.dtype)["LANES"]
    program = job.build(KERNELS / "merge_path_cpu.cl", TILE=largest, LANES=lanes, **runs.defines)
    tile = min(largest, runs.capacity)
    tiles = -(-runs.count // tile)
    before, after = runs.turn()
    program.sort_tiles(tiles, before, after, runs.spare, before.start, runs.count, tile)
    for width in runs.widths(tile):
        program.merge_pieces(tiles, *runs.turn(), tiles * tile, width)


def _sort_on_gpu(job: Job, runs: Runs) -> None:
    program = job.build(KERNELS / "merge_path_gpu.cl", ITEMS_A_LANE=_ITEMS_A_LANE, **runs.defines)
    tile = program.group * _ITEMS_A_LANE
    tiles = -(-runs.count // tile)
    splits = job.empty(tiles, np.uint32)
    before, after = runs.turn()
    program.sort_tiles(tiles * program.group, before, after, before.start, runs.count)
    for width in runs.widths(tile):
        before, after = runs.turn()
        program.find_splits(tiles, before, tiles * tile, width, splits)
        program.merge_pieces(tiles * program.group, before, after, tiles * tile, width, splits)


VARIANT = Variant(
    algorithm="sort",
    name="merge-path",
    summary="Sorted tiles, then merges split evenly by merge path; tuned for CPUs and GPUs.",
    run=partial(sort_with, method=_sort, skips=True),
)
