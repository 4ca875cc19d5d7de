"""The CPU shape of `gauss-seidel`: each core sweeps its own run of vertices, eight at a time.

Vertices are sorted by in-degree within windows, and their edges stored in slices of eight, so that
a loop seldom ends where the last one did not. That is SELL-C-sigma: Kreutzer and others, "A unified
sparse matrix data format for efficient general sparse matrix-vector multiplication on modern
processors with wide SIMD units" (SISC 2014).
"""

import numpy as np

from clgraph.plugin import Array, Buffer
from clgraph_pagerank.chances import edges_in
from clgraph_pagerank.gauss_seidel.sweeps import SUM_KINDS, Sweeper, build
from clgraph_pagerank.iteration import Setting
from clgraph_pagerank.locality import far_share

_SLICE = 8
_LINE_WORDS = 32
# With less work than this many vectors in a part, the cores would mostly wait for each other.
_LEAST_PART = 2**13
# Updating a slice takes about as long as gathering this many vectors.
_VECTORS_PER_UPDATE = 3


def sweeper(setting: Setting) -> Sweeper:
    job, count = setting.job, setting.count
    program = build(setting, "cpu.cl", group=1)
    window = 2 ** job.tuning["window_bits"]
    windows, slices = -(-count // window), count // _SLICE + 1
    arcs, unsorted_chances = edges_in(
        job, setting.graph, setting.dtype if setting.weighted else None
    )

    positions, widths = job.empty(count, np.uint32), job.empty(slices, np.uint8)
    measured = job.empty(windows, np.uint64)
    program.sort_window(windows, count, arcs.offsets, positions, widths, measured)
    sizes = job.download(measured)
    starts = np.append(np.uint64(0), sizes.cumsum())
    cores = job.crew_size(count + arcs.targets.size)
    costs = sizes + _VECTORS_PER_UPDATE * window / _SLICE
    phases = _phases(setting, costs, cores)
    middles = costs.cumsum() - costs / 2
    bounds = middles.searchsorted(np.linspace(0, costs.sum(), cores * phases + 1))
    phase_of = np.repeat(np.arange(cores * phases) % phases, np.diff(bounds)).astype(np.uint8)

    entries = int(starts[-1]) * _SLICE
    layout = (
        *(count, phases, job.upload(bounds.astype(np.uint32)), job.upload(starts), widths),
        job.empty(entries, np.uint32),
        unsorted_chances and job.empty(entries, setting.dtype),
    )
    unsorted = (arcs.offsets, arcs.targets, unsorted_chances)
    program.fill_window(
        windows, *layout, np.uint32(slices * _SLICE), positions, job.upload(phase_of), *unsorted
    )
    partials = job.empty(windows * SUM_KINDS, setting.dtype)
    teamwork = [job.full(lines * _LINE_WORDS, 0, np.uint32) for lines in (3, cores)]

    def sweep(*update: Buffer | np.generic | None) -> Buffer:
        program.sweep(cores, *layout, *update, *teamwork, partials)
        return partials

    return Sweeper(program, positions, slices, _SLICE, 2, sweep)


def _phases(setting: Setting, costs: Array, cores: int) -> int:
    """Choose the number of phases. More of them leave fewer edges between parts that run at the
    same time, and so save sweeps. Where nearly all edges join nearby vertices, two leave almost
    none."""
    near = far_share(setting.graph, setting.count // (4 * cores)) < 0.02
    affordable = int(costs.sum() / cores / max(costs.max(), _LEAST_PART))
    return max(min(affordable, 2 if near else setting.job.tuning["most_phases"]), 1)
