"""The state of a Gauss-Seidel iteration on the device, in either kernel shape."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from clgraph.plugin import Array, Buffer, DeviceCsr, Job, Program, ceil_div
from clgraph_pagerank.control import CONTROL_WORDS, MOST_STEPS, STALLED_STEPS, Outcome
from clgraph_pagerank.iteration import Setting
from clgraph_pagerank.problem import FINEST, PagerankOptions, PagerankResult, out_weights

SPAN = 2048
# These two are as in control.cl.
SUM_KINDS = 8
_CONVERGED = 1
# The part of a type's finest tolerance that is set aside for the rounding of the scores.
_ROUNDING_SHARE = 0.3


def build(setting: Setting, name: str, group: int) -> Program:
    defines = {"SPAN": SPAN, "STALLED_STEPS": STALLED_STEPS, "WIDE_SUMS": setting.job.device.fp64}
    return setting.build(f"gauss_seidel/{name}", group, CONTROL_WORDS=CONTROL_WORDS, **defines)


def work_items(program: Program, entries: int) -> int:
    """Return the size of a launch in which a work-group takes SPAN entries."""
    return ceil_div(entries, SPAN) * program.group


@dataclass(frozen=True)
class Run:
    """Holds the buffers and the limits of one run. sweeps.cl describes them."""

    degrees: Buffer
    offers: Buffer
    gaps: Buffer
    scores: Buffer
    moves: Buffer
    """Until the scores are written at the end, their memory holds the moves."""
    start: Buffer | None
    restart: Buffer | None
    spread: Buffer | None
    control: Buffer
    damping: float
    tolerance: float
    most_steps: int

    @property
    def score_parameters(self) -> dict[str, Any]:
        names = ("degrees", "offers", "moves", "restart", "spread", "damping")
        return {name: getattr(self, name) for name in names}


@dataclass(frozen=True)
class Sweeper:
    """A kernel shape's layout of one graph."""

    program: Program
    positions: Buffer
    """Where each vertex stands in the layout's order."""
    padded: int
    """The number of places in that order."""
    copies_of_offers: int
    converge: Callable[[Job, Run], Outcome]
    """Sweep until the run stops. If it has converged, write the scores in the graph's order."""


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
        offsets, program = DeviceCsr.outgoing(job, setting.graph).offsets, sweeper.program
        program.place_degrees(
            work_items(program, count), count, sweeper.positions, offsets, passes_on, degrees
        )
        offers = job.empty(padded * sweeper.copies_of_offers, setting.dtype)
        return cls(sweeper, degrees, offers, job.empty(padded, np.uint32))


def converge(setting: Setting, space: Workspace, options: PagerankOptions) -> PagerankResult | None:
    """Sweep until the scores converge, and return None if they do not."""
    job, sweeper = setting.job, space.sweeper
    scores = job.empty(sweeper.padded, setting.dtype)
    restart = _placed(setting, sweeper, options.personalization)
    same = options.dangling is options.personalization
    run = Run(
        degrees=space.degrees,
        offers=space.offers,
        gaps=space.gaps,
        scores=scores,
        moves=scores.view(np.uint32),
        start=_placed(setting, sweeper, options.start),
        restart=restart,
        spread=restart if same else _placed(setting, sweeper, options.dangling),
        control=setting._control,
        damping=options.damping,
        tolerance=min(options.tolerance, 2.0**100) - _ROUNDING_SHARE * FINEST[setting.dtype],
        most_steps=min(options.max_iterations, MOST_STEPS),
    )
    outcome = sweeper.converge(job, run)
    if outcome.stopped != _CONVERGED:
        return None
    found = job.take(scores)[: setting.count]
    return PagerankResult(setting.graph, options, found, outcome.steps, outcome.change)


def _placed(setting: Setting, sweeper: Sweeper, distribution: Array | None) -> Buffer | None:
    """Upload a distribution in the layout's order, scaled to a mean of 1."""
    if distribution is None:
        return None
    job, count, program = setting.job, setting.count, sweeper.program
    given = job.upload((distribution * count).astype(setting.dtype))
    placed = job.full(sweeper.padded, 0, setting.dtype)
    program.place_values(work_items(program, count), count, sweeper.positions, given, placed)
    return placed
