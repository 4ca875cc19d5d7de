"""The state of a Gauss-Seidel iteration on the device, in either kernel shape."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from clgraph.plugin import Array, Buffer, DeviceCsr, Program
from clgraph_pagerank.iteration import Setting
from clgraph_pagerank.problem import PagerankOptions, out_weights

SPAN = 2048


class Sums(NamedTuple):
    """Holds the totals of one sweep. In the products, r is how far it moved the scores, and a and b
    are the moves of the two sweeps before it, minus r."""

    mass: float
    """The sum of all scores. They start at a mean of 1, which keeps the products within float32's
    range."""
    dangling: float
    """The sum of the scores of the vertices with no outgoing edge."""
    movement: float
    """The L1 change of the scores."""
    aa: float
    ab: float
    bb: float
    ar: float
    br: float


SUM_KINDS = len(Sums._fields)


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
    """Sweep once, given the kernels' UPDATE_PARAMETERS, and return rows of partial `Sums`."""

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
        self._space, self._sweeper, self._damping = space, space.sweeper, options.damping
        # Until the scores are written at the end, their memory holds the moves.
        self._scores = self._job.empty(self._sweeper.padded, self._dtype)
        self._moves = self._scores.view(np.uint32)
        self._restart = self._placed(options.personalization)
        same = options.dangling is options.personalization
        self._spread = self._restart if same else self._placed(options.dangling)

    def begin(self, start: Array | None) -> Sums:
        sweeper, space = self._sweeper, self._space
        partials = self._job.empty(-(-sweeper.slices // SPAN) * SUM_KINDS, self._dtype)
        state = (space.degrees, space.offers, self._moves, space.gaps, partials)
        sweeper.program.begin(
            sweeper.items(sweeper.slices), sweeper.slices, self._placed(start), *state
        )
        return self._added(partials)

    def sweep(self, mass: float, dangling: float) -> Sums:
        """Update every score once, taking the scores' two totals to be these."""
        space, damping, count = self._space, self._damping, self._count
        factors = (damping, (1 - damping) * mass / count, damping * dangling / count)
        state = (space.degrees, space.offers, self._moves, self._restart, self._spread)
        return self._added(self._sweeper.sweep(*state, *map(self._dtype.type, factors)))

    def mix(self, to_previous: float, to_earlier: float) -> None:
        sweeper, state = self._sweeper, (self._space.offers, self._moves, self._space.gaps)
        sweeper.program.mix_sweeps(
            sweeper.items(sweeper.slices), sweeper.slices, to_previous, to_earlier, *state
        )

    def scores(self, mass: float) -> Array:
        """End the run, and return the scores in the graph's order, with a sum of 1."""
        sweeper, count = self._sweeper, self._count
        state = (sweeper.positions, self._space.degrees, self._space.offers)
        sweeper.program.collect_scores(
            sweeper.items(count), count, *state, self._dtype.type(mass), self._scores
        )
        return self._job.take(self._scores)[:count]

    def _placed(self, distribution: Array | None) -> Buffer | None:
        """Upload a distribution in the layout's order, scaled to a mean of 1."""
        if distribution is None:
            return None
        job, sweeper, count = self._job, self._sweeper, self._count
        given = job.upload((distribution * count).astype(self._dtype))
        placed = job.full(sweeper.padded, 0, self._dtype)
        sweeper.program.place_values(sweeper.items(count), count, sweeper.positions, given, placed)
        return placed

    def _added(self, partials: Buffer) -> Sums:
        rows = self._job.download(partials).reshape(-1, SUM_KINDS)
        return Sums(*np.ascontiguousarray(rows.T, np.float64).sum(axis=1).tolist())
