"""`merge-path`, the tuned variant: sort tiles, then split every merge into equal pieces.

A piece finds where it starts in both runs by a binary search, so the last pass uses the whole
device: Odeh, Green, Mwassi, Shmueli and Birk, "Merge path: parallel merging made simple" (IPDPS
workshops, 2012). Neither shape branches on the keys, so every input takes about as long.
"""

from functools import partial

import numpy as np

from clgraph.plugin import Estimate, Job, Tunable, Variant, ceil_div
from clgraph_merge_sort.coding import KERNELS, Runs, sort_with

_PIECE_ROWS = 16
# A pass of the GPU shape does this many levels of two-way merges in local memory.
_GPU_LEVELS_PER_PASS = 3
# One of the CPU shape does up to this many in a core's cache.
_CPU_LEVELS_PER_PASS = 4
_TASKS_PER_CORE = 8


def _sort(job: Job, runs: Runs) -> None:
    """Both shapes fill the last tile up with the largest integer, so that every piece is whole."""
    (_sort_on_cpu if job.shape == "cpu" else _sort_on_gpu)(job, runs)


def _sort_on_cpu(job: Job, runs: Runs) -> None:
    lanes = job.value_defines(runs.dtype)["LANES"]
    largest = max(2 ** job.tuning["tile_bits"] // runs.dtype.itemsize, _PIECE_ROWS * lanes)
    # Each pair of runs may add a piece to what a level holds.
    room = largest + 2**_CPU_LEVELS_PER_PASS // 2 * _PIECE_ROWS * lanes
    program = job.build(
        KERNELS / "merge_path_cpu.cl",
        TILE=largest,
        LANES=lanes,
        MOST_WAYS=2**_CPU_LEVELS_PER_PASS,
        SCRATCH_ITEMS=room,
        **runs.defines,
    )
    tile = min(largest, runs.capacity)
    tiles = ceil_div(runs.count, tile)
    before, after = runs.turn()
    program.sort_tiles(tiles, before, after, runs.spare, before.start, runs.count, tile)
    if not (widths := runs.widths(tile)):
        return
    cores = min(job.device.compute_units, tiles)
    scratch, tickets = job.empty(2 * cores * room, runs.dtype), job.full(1, 0, np.uint32)
    for levels in np.array_split(widths, ceil_div(len(widths), _CPU_LEVELS_PER_PASS)):
        before, after = runs.turn()
        program.merge_runs(
            cores,
            before,
            after,
            count=tiles * tile,
            width=int(levels[0]),
            ways=2 ** len(levels),
            span=ceil_div(tiles, _TASKS_PER_CORE * cores),
            tickets=tickets,
            scratch=scratch,
        )


def _sort_on_gpu(job: Job, runs: Runs) -> None:
    share = 2 ** job.tuning["share_bits"]
    defines = {"ITEMS_PER_LANE": share, "WAYS": 2**_GPU_LEVELS_PER_PASS, **runs.defines}
    program = job.build(KERNELS / "merge_path_gpu.cl", **defines)
    tile = program.group * share
    tiles = -(-runs.count // tile)
    splits = job.empty(tiles * 2**_GPU_LEVELS_PER_PASS, np.uint32)
    before, after = runs.turn()
    program.sort_tiles(tiles * program.group, before, after, before.start, runs.count)
    for width in runs.widths(tile)[::_GPU_LEVELS_PER_PASS]:
        before, after = runs.turn()
        program.find_splits(tiles, before, tiles * tile, width, splits)
        program.merge_pieces(tiles * program.group, before, after, tiles * tile, width, splits)


VARIANT = Variant(
    algorithm="sort",
    name="merge-path",
    summary="Sorted tiles, then merges split evenly by merge path; tuned for CPUs and GPUs.",
    estimate=lambda keys, _, device: Estimate.of_work(
        0.5 * keys.size * keys.size.bit_length(), device
    ),
    run=partial(sort_with, method=_sort, skips=True),
    tunables={
        # A tile and its copy in the other buffer stay in the L2 cache.
        "tile_bits": Tunable(
            17, "CPU shape: a tile has 2^N bytes.", 9, 18, False, "cpu", tries=(14, 15, 16, 18)
        ),
        "share_bits": Tunable(
            2, "GPU shape: a work-item takes 2^N keys.", 0, 3, False, "gpu", tries=(1, 3)
        ),
    },
)
