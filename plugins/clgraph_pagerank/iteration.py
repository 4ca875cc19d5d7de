"""The power iteration. A variant supplies the sums over incoming edges."""

import math
from collections.abc import Callable
from functools import cached_property, partial
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from clgraph import Device, Graph
from clgraph.plugin import Array, Buffer, DeviceCsr, Job, Program, aligned_empty
from clgraph_pagerank.control import (
    CONTROL_WORDS,
    MOST_STEPS,
    STALLED_STEPS,
    Outcome,
    run_until_stopped,
    steps_on_gpu,
)
from clgraph_pagerank.probabilities import edges_in
from clgraph_pagerank.problem import FINEST, PagerankOptions, PagerankResult, out_weights

KERNELS = Path(__file__).parent
_SPAN = 4096

Gather: TypeAlias = Callable[[Buffer, Buffer], None]
"""Takes the buffer of what each vertex offers along an edge, and fills the one of the sums that
they receive."""


class Setting:
    """Gives a PageRank variant what it needs for one graph, weighted or not, in one float type."""

    def __init__(self, job: Job, graph: Graph, weighted: bool, dtype: np.dtype[Any]) -> None:
        self.job, self.graph, self.weighted, self.dtype = job, graph, weighted, dtype
        self.count, self._outgoing = graph.num_vertices, DeviceCsr.outgoing(job, graph)

    @cached_property
    def arcs(self) -> DeviceCsr:
        """The incoming edges, which the graph keeps."""
        return DeviceCsr.incoming(self.job, self.graph)

    @cached_property
    def _control(self) -> Buffer:
        """The `control_t` of the current run. Its first word says whether that has stopped."""
        zeros = partial(self.job.full, CONTROL_WORDS, 0, np.uint32)
        return self.job.kept(self.graph, "pagerank.control", zeros)

    def build(self, name: str | Path, group: int = 256, **defines: Any) -> Program:
        """Build a kernel file with the defines for this graph, its float type and WEIGHTED."""
        defines |= self.job.value_defines(self.dtype) | self._outgoing.defines
        return self.job.build(KERNELS / name, group, WEIGHTED=self.weighted, **defines)

    def kept(self, name: str, prepare: Callable[[], Any], *settings: int) -> Any:
        """Call `prepare` once for this setting and `settings`, and keep its result with the
        graph."""
        return self.job.kept(self.graph, (name, self.weighted, self.dtype, *settings), prepare)

    def probabilities(self) -> Buffer | None:
        """Return each incoming edge's share of its source's weight, or None if the walk is
        unweighted."""
        if not self.weighted:
            return None
        probabilities: Buffer = self.kept(
            "pagerank.probabilities", lambda: edges_in(self.job, self.graph, self.dtype)[1]
        )
        return probabilities

    def chances(self) -> Buffer | None:
        """The released name of `probabilities`."""
        return self.probabilities()

    def shares(self) -> Buffer:
        """Return the part of its score that each vertex offers along an edge, or 0 if it has
        none."""
        degrees = (
            out_weights(self.graph) > 0 if self.weighted else np.diff(self.graph.outgoing.offsets)
        )
        shares = aligned_empty(self.count, self.dtype)
        np.divide(degrees > 0, np.maximum(degrees, 1), out=shares)
        return self.job.upload(shares)


def float_types(device: Device, options: PagerankOptions) -> list[np.dtype[Any]]:
    """The types to work in, in the order to try them."""
    single, double = FINEST
    if not device.fp64:
        return [single]
    return [double] if options.tolerance < FINEST[single] else [single, double]


def iterate(
    job: Job, graph: Graph, options: PagerankOptions, gatherer: Callable[[Setting], Gather]
) -> PagerankResult:
    """Run the power iteration for a variant, which supplies only the sums over incoming edges.

    `gatherer` is called once per float type, and returns the function that computes those sums.
    """
    result = PagerankResult(graph, options, np.empty(0, np.float32), 0, math.inf)
    if graph.num_vertices == 0:
        return result
    start = options.start
    for dtype in float_types(job.device, options):
        setting = Setting(job, graph, options.weighted, dtype)
        if _run(setting, gatherer(setting), start, result):
            break
        start = result.scores  # float32 has stalled short of the tolerance.
    return result


def _run(setting: Setting, gather: Gather, start: Array | None, result: PagerankResult) -> bool:
    """Continue `result`, and tell whether it finished, as opposed to stalling."""
    job, count, dtype, options = setting.job, setting.count, setting.dtype, result.options
    group = 1 if job.shape == "cpu" else 256
    program = setting.build("iteration.cl", group, SPAN=_SPAN, STALLED_STEPS=STALLED_STEPS)
    shares = setting.kept("pagerank.shares", setting.shares)
    groups = -(-count // _SPAN)
    items = groups * program.group
    offers, sums, partials = setting.kept(
        "pagerank.scratch",
        lambda: [job.empty(size, dtype) for size in (count, count, 3 * groups)],
    )
    scores = (
        job.full(count, 1 / count, dtype) if start is None else job.copy_of(start.astype(dtype))
    )
    restart, spread = (
        None if values is None else job.upload(values.astype(dtype))
        for values in (options.personalization, options.dangling)
    )

    control, fixed = setting._control, options.iterations is not None
    asked = options.max_iterations if options.iterations is None else options.iterations
    most_steps = min(asked, MOST_STEPS)
    tolerance, rounding = (0, 0) if fixed else (options.tolerance, 1000 * FINEST[dtype])

    def update(received: Buffer | None) -> None:
        program.update(
            items,
            count=count,
            received=received,
            restart=restart,
            spread=spread,
            damping=dtype.type(options.damping),
            undamped=dtype.type(1 - options.damping),
            even=dtype.type(1 / count),
            scores=scores,
            shares=shares,
            offers=offers,
            partials=partials,
            control=control,
        )
        program.conclude(
            program.group,
            partials=partials,
            groups=groups,
            first=received is None,
            earlier=result.iterations,
            earlier_change=result.change,
            most_steps=most_steps,
            tolerance=_rounded_up(tolerance, dtype),
            rounding=rounding,
            swing_ratio=(1 + options.damping) / 2,
            control=control,
        )

    def step() -> None:
        gather(offers, sums)
        update(sums)

    def per_wait(last: Outcome | None) -> int:
        """A variant's gather runs on after the stop. On a CPU that costs more than a wait does."""
        return 1 if job.shape == "cpu" else steps_on_gpu(tolerance, last)

    update(None)
    normalise = partial(program.normalise, items, count, control, scores)
    left = most_steps - result.iterations
    outcome = run_until_stopped(job, control, dtype, step, normalise, per_wait, left)
    result.iterations, result.change = outcome.steps, outcome.change
    result.scores = job.take(scores)
    return options.finished(result.iterations, result.change)


def _rounded_up(value: float, dtype: np.dtype[Any]) -> Any:
    """A number of this type is below the outcome exactly if it is below `value`."""
    near = dtype.type(min(value, 2.0**100))
    return near if float(near) >= value else np.nextafter(near, dtype.type(np.inf))
