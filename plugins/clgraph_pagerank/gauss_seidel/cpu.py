"""The CPU shape of `gauss-seidel`: each core sweeps its own run of vertices, eight at a time.

Vertices are sorted by in-degree within windows, and their edges stored in slices of eight, so that
a loop seldom ends where the last one did not. That is SELL-C-sigma: Kreutzer and others, "A unified
sparse matrix data format for efficient general sparse matrix-vector multiplication on modern
processors with wide SIMD units" (SISC 2014).
"""

from typing import Any

import numpy as np

from clgraph.plugin import Array, Job
from clgraph_pagerank.control import Outcome, read_outcome
from clgraph_pagerank.gauss_seidel.sweeps import SUM_KINDS, Run, Sweeper, build
from clgraph_pagerank.iteration import Setting
from clgraph_pagerank.locality import far_share
from clgraph_pagerank.probabilities import edges_in

_SLICE = 8
_LINE_WORDS = 32
# With less work than this many vectors in a part, the cores would mostly wait for each other.
_LEAST_PART = 2**10
# Updating a slice takes about as long as gathering this many vectors.
_VECTORS_PER_UPDATE = 3
# Unless edges join nearby vertices, each core reads all the scores that the others write. With this
# many edges per vertex, that is a small part of a sweep even between distant cores.
_EDGES_TO_HIDE_EXCHANGE = 48


def sweeper(setting: Setting) -> Sweeper:
    job, count = setting.job, setting.count
    program = build(setting, "cpu.cl", group=1)
    window = 2 ** job.tuning["window_bits"]
    windows, slices = -(-count // window), count // _SLICE + 1
    arcs, unsorted_probabilities = edges_in(
        job, setting.graph, setting.dtype if setting.weighted else None
    )

    positions, widths = job.empty(count, np.uint32), job.empty(slices, np.uint8)
    measured = job.empty(windows, np.uint64)
    program.sort_window(windows, count, arcs.offsets, positions, widths, measured)
    sizes = job.download(measured)
    starts = np.append(np.uint64(0), sizes.cumsum())
    cores = job.crew_size(count + arcs.targets.size)
    costs = sizes + _VECTORS_PER_UPDATE * window / _SLICE
    near = far_share(setting.graph, count // (4 * cores)) < 0.02
    exchanges_much = not near and arcs.targets.size < _EDGES_TO_HIDE_EXCHANGE * count
    phases = _phases(setting, costs, cores, near)
    middles = costs.cumsum() - costs / 2
    bounds = middles.searchsorted(np.linspace(0, costs.sum(), cores * phases + 1))
    phase_of = np.repeat(np.arange(cores * phases) % phases, np.diff(bounds)).astype(np.uint8)

    entries = int(starts[-1]) * _SLICE
    layout: dict[str, Any] = {
        "count": count,
        "phases": phases,
        "bounds": job.upload(bounds.astype(np.uint32)),
        "starts": job.upload(starts),
        "widths": widths,
        "indices": job.empty(entries, np.uint32),
        "probabilities": unsorted_probabilities and job.empty(entries, setting.dtype),
        "positions": positions,
    }
    program.fill_window(
        windows,
        **layout,
        padded=np.uint32(slices * _SLICE),
        phase_of=job.upload(phase_of),
        offsets=arcs.offsets,
        sources=arcs.targets,
        unsorted_probabilities=unsorted_probabilities,
    )
    partials = job.empty(windows * SUM_KINDS, setting.dtype)
    progress = job.full((3 + cores) * _LINE_WORDS, 0, np.uint32)

    def converge(job: Job, run: Run) -> Outcome:
        outcome = None
        while not (outcome and outcome.stopped):
            program.converge(
                cores,
                **layout,
                **run.score_parameters,
                slices=slices,
                start=run.start,
                gaps=run.gaps,
                partials=partials,
                exact_damping=run.damping,
                tolerance=run.tolerance,
                most_steps=run.most_steps,
                exchanges_much=exchanges_much,
                control=run.control,
                progress=progress,
                resumed=outcome is not None,
            )
            outcome = read_outcome(job, run.control, run.scores.dtype)
        return outcome

    return Sweeper(program, positions, slices * _SLICE, 2, converge)


def _phases(setting: Setting, costs: Array, cores: int, near: bool) -> int:
    """Choose the number of phases. More of them leave fewer edges between parts that run at the
    same time, and so save sweeps. Where nearly all edges join nearby vertices, two leave almost
    none."""
    affordable = int(costs.sum() / cores / max(costs.max(), _LEAST_PART))
    return max(min(affordable, 2 if near else setting.job.tuning["most_phases"]), 1)
