"""The state of a Gauss-Seidel iteration on the device, in either kernel shape."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from clgraph.plugin import Array, Buffer, DeviceCsr, Program
from clgraph_pagerank.control import (
    GPU_STEPS_PER_WAIT,
    MOST_STEPS,
    STALLED_STEPS,
    run_until_stopped,
)
from clgraph_pagerank.iteration import Setting
from clgraph_pagerank.problem import FINEST, PagerankOptions, PagerankResult, out_weights

SPAN = 2048
# These two are as in control.cl.
SUM_KINDS = 8
_CONVERGED = 1
# The part of a type's finest tolerance that is set aside for the rounding of the scores.
_ROUNDING_SHARE = 0.3
_CPU_SWEEPS_PER_WAIT = 4


def build(setting: Setting, name: str, group: int) -> Program:
    defines = {"SPAN": SPAN, "STALLED_STEPS": STALLED_STEPS, "WIDE_SUMS": setting.job.device.fp64}
    return setting.build(f"gauss_seidel/{name}", group, **defines)


@dataclass(frozen=True)
class Sweeper:
    """A kernel shape's layout of one graph."""

    program: Program
    positions: Buffer
    """Where each vertex stands in the layout's order."""
    slices: int
    slice_width: int
    copies_of_offers: int
    sweep: Callable[..., Buffer]
    """Sweep once, given the kernels' SCORE_PARAMETERS and control. Return rows of sums."""

    def items(self, entries: int) -> int:
        return -(-entries // SPAN) * self.program.group

    @property
    def padded(self) -> int:
        return self.slices * self.slice_width


@dataclass(frozen=True)
class Workspace:
    """What a graph keeps from run to run."""

    sweeper: Sweeper
    degrees: Buffer
    offers: Buffer
    gaps: Buffer

    @classmethod
    def of(cls, setting: Setting, sweeper: Sweeper) -> "Workspace":
        job, count, padded = setting.job, setting.count, sweeper.padded
        degrees = job.full(padded, 0, setting.dtype)
        passes_on = job.upload(out_weights(setting.graph) > 0) if setting.weighted else None
        given = (sweeper.positions, DeviceCsr.outgoing(job, setting.graph).offsets, passes_on)
        sweeper.program.place_degrees(sweeper.items(count), count, *given, degrees)
        offers = job.empty(padded * sweeper.copies_of_offers, setting.dtype)
        return cls(sweeper, degrees, offers, job.empty(padded, np.uint32))


class Sweeps:
    """Launches the sweeps of one run."""

    def __init__(self, setting: Setting, space: Workspace, options: PagerankOptions) -> None:
        self._job, self._count, self._dtype = setting.job, setting.count, setting.dtype
        self._space, self._sweeper, self._options = space, space.sweeper, options
        self._graph, self._control = setting.graph, setting._control
        tolerance = min(options.tolerance, 2.0**100) - _ROUNDING_SHARE * FINEST[self._dtype]
        self._limits = (options.damping, tolerance, min(options.max_iterations, MOST_STEPS))
        # Until the scores are written at the end, their memory holds the moves.
        self._scores = self._job.empty(self._sweeper.padded, self._dtype)
        self._moves = self._scores.view(np.uint32)
        self._restart = self._placed(options.personalization)
        same = options.dangling is options.personalization
        self._spread = self._restart if same else self._placed(options.dangling)

    def converge(self) -> PagerankResult | None:
        """Sweep until the scores converge, and return None if they do not."""
        job, options = self._job, self._options
        self._begin()
        per_wait = _CPU_SWEEPS_PER_WAIT if job.shape == "cpu" else GPU_STEPS_PER_WAIT
        steps = (self._sweep, self._collect, per_wait, options.max_iterations)
        outcome = run_until_stopped(job, self._control, self._dtype, *steps)
        if outcome.stopped != _CONVERGED:
            return None
        scores = job.take(self._scores)[: self._count]
        return PagerankResult(self._graph, options, scores, outcome.steps, outcome.change)

    def _begin(self) -> None:
        sweeper, space = self._sweeper, self._space
        partials = self._job.empty(-(-sweeper.slices // SPAN) * SUM_KINDS, self._dtype)
        state = (space.degrees, space.offers, self._moves, space.gaps, partials)
        start = self._placed(self._options.start)
        sweeper.program.begin(sweeper.items(sweeper.slices), sweeper.slices, start, *state)
        self._conclude(partials, first=True)

    def _sweep(self) -> None:
        """Update every score once, and mix the outcome with the last two."""
        sweeper, space, damping = self._sweeper, self._space, self._options.damping
        state = (space.degrees, space.offers, self._moves, self._restart, self._spread)
        self._conclude(sweeper.sweep(*state, self._dtype.type(damping), self._control), first=False)
        mixed = (self._control, space.offers, self._moves, space.gaps)
        sweeper.program.mix_sweeps(sweeper.items(sweeper.slices), sweeper.slices, *mixed)

    def _conclude(self, partials: Buffer, first: bool) -> None:
        program, sums = self._sweeper.program, (partials, partials.size // SUM_KINDS)
        program.conclude(program.group, *sums, first, self._count, *self._limits, self._control)

    def _collect(self) -> None:
        """If the run has converged, write the scores in the graph's order, with a sum of 1."""
        sweeper, count = self._sweeper, self._count
        state = (sweeper.positions, self._space.degrees, self._space.offers, self._control)
        sweeper.program.collect_scores(sweeper.items(count), count, *state, self._scores)

    def _placed(self, distribution: Array | None) -> Buffer | None:
        """Upload a distribution in the layout's order, scaled to a mean of 1."""
        if distribution is None:
            return None
        job, sweeper, count = self._job, self._sweeper, self._count
        given = job.upload((distribution * count).astype(self._dtype))
        placed = job.full(sweeper.padded, 0, self._dtype)
        sweeper.program.place_values(sweeper.items(count), count, sweeper.positions, given, placed)
        return placed
