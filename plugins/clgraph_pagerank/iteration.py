"""The power iteration. A variant supplies the sums over incoming edges."""

import math
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from clgraph import Device, Graph
from clgraph.plugin import Array, Buffer, DeviceCsr, Job, Program, aligned_empty
from clgraph_pagerank.chances import edges_in
from clgraph_pagerank.problem import FINEST, PagerankOptions, PagerankResult, out_weights

KERNELS = Path(__file__).parent
_SPAN = 4096
# In exact arithmetic the change shrinks at every step. After this many steps without a new low,
# rounding has stalled it.
STALLED_STEPS = 10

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

    def build(self, name: str | Path, group: int = 256, **defines: Any) -> Program:
        """Build a kernel file with the defines for this graph, its float type and WEIGHTED."""
        defines |= self.job.value_defines(self.dtype) | self._outgoing.defines
        return self.job.build(KERNELS / name, group, WEIGHTED=self.weighted, **defines)

    def kept(self, name: str, prepare: Callable[[], Any], *settings: int) -> Any:
        """Call `prepare` once for this setting and `settings`, and keep its result with the
        graph."""
        return self.job.kept(self.graph, (name, self.weighted, self.dtype, *settings), prepare)

    def chances(self) -> Buffer | None:
        """Return each incoming edge's share of its source's weight, or None if the walk is
        unweighted."""
        if not self.weighted:
            return None
        chances: Buffer = self.kept(
            "pagerank.chances", lambda: edges_in(self.job, self.graph, self.dtype)[1]
        )
        return chances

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
    program = setting.build("iteration.cl", group=1 if job.shape == "cpu" else 256, SPAN=_SPAN)
    shares = setting.kept("pagerank.shares", setting.shares)
    groups = -(-count // _SPAN)
    items = groups * program.group
    offers, sums, partials, totals = setting.kept(
        "pagerank.scratch",
        lambda: [job.empty(size, dtype) for size in (count, count, 3 * groups, 3)],
    )
    scores = (
        job.full(count, 1 / count, dtype) if start is None else job.copy_of(start.astype(dtype))
    )
    restart, spread = (
        None if values is None else job.upload(values.astype(dtype))
        for values in (options.personalization, options.dangling)
    )
    factors = [dtype.type(value) for value in (options.damping, 1 - options.damping, 1 / count)]

    def update(received: Buffer | None, halved: bool = False) -> None:
        state = (scores, shares, offers, partials, totals)
        program.update(items, count, received, int(halved), restart, spread, *factors, *state)
        program.add_partials(program.group, partials, groups, totals)

    update(None)
    lowest, lowest_at, stalled, swinging = math.inf, result.iterations, False, False
    while not options.finished(result.iterations, result.change) and not stalled:
        gather(offers, sums)
        update(sums, swinging)
        before = result.change
        result.iterations, result.change = result.iterations + 1, job.read(totals)[0]
        if result.change < lowest:
            lowest, lowest_at = result.change, result.iterations
        # With no damping a walk can swing for ever, which is no fault of rounding.
        rounding = options.iterations is None and lowest < 1000 * FINEST[dtype]
        stalled = rounding and result.iterations - lowest_at >= STALLED_STEPS
        # Rank can oscillate between a hub and its leaves, and rounding can keep that up. Half a
        # step lands between the two states.
        swinging = rounding and not swinging and result.change > before * (1 + options.damping) / 2
    program.normalise(items, count, totals, scores)
    result.scores = job.take(scores)
    return options.finished(result.iterations, result.change)
