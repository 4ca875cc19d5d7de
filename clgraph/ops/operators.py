"""The operators on graphs, as plugins call them."""

from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from clgraph.arrays import ceil_div
from clgraph.errors import ClgraphError
from clgraph.graph.graph import Graph
from clgraph.ops.arrays import ArrayOperators
from clgraph.ops.device_csr import DeviceCsr
from clgraph.ops.frontier import VERTICES_PER_WORK_ITEM, Frontier, filtered
from clgraph.ops.traversal import Request, Traversal, Workspace, traverse
from clgraph.runtime.buffer import Buffer
from clgraph.runtime.job import Job
from clgraph.runtime.program import Argument, Function

_SMALL_STEP = {"cpu": 2048, "gpu": 8192}
# With few vertices, cores that share a step keep taking the same cache lines from each other.
_FEW_VERTICES, _CROWDED_SMALL_STEP = 2**16, 2**15
_REDUCTIONS = ("sum", "min", "max")
_CPU_SHARE, _GPU_SHARE_PER_LANE = 16384, 4
_KEY_TYPES = ("int32", "uint32", "float32", "float64")


class Operators(ArrayOperators):
    """Runs the parallel building blocks of graph algorithms, in the job's kernel shape.

    You write an inline function for one vertex or one edge, include the operator's file after it,
    and pass `program.<function>` to a method here. The operator shares the work evenly, whatever
    the degrees. A method's `*arguments` fill the function's own further parameters. Wherever a
    frontier is expected, None stands for all vertices.

    A step with less work than `small_step`, counting vertices and edges, runs on one compute unit.
    """

    def __init__(self, job: Job, graph: Graph, small_step: int | None = None) -> None:
        super().__init__(job)
        self._graph, self._count = graph, graph.num_vertices
        if small_step is None:
            crowded = job.shape == "cpu" and self._count < _FEW_VERTICES
            small_step = _CROWDED_SMALL_STEP if crowded else _SMALL_STEP[job.shape]
        self._small_step = small_step

    def frontier(self, vertices: ArrayLike) -> Frontier:
        """Make a frontier from vertex positions on the host. Repeats are dropped."""
        positions = np.unique(np.asarray(vertices))
        if positions.size and (
            positions.dtype.kind not in "iu" or positions[0] < 0 or positions[-1] >= self._count
        ):
            raise ClgraphError(
                f"a frontier takes vertex positions, which are integers below {self._count:,}, "
                f"and these run from {positions[0]} to {positions[-1]}"
            )
        return Frontier(self._job, self._count, self._job.upload(positions.astype(np.int32)))

    def frontier_from_queue(self, queue: Buffer, size: int | None = None) -> Frontier:
        """Make a frontier from a copy of the first `size` positions that a kernel has listed.

        They must be distinct.
        """
        return Frontier(self._job, self._count, self._job.clone(queue, size))

    def frontier_from_bits(self, bits: Buffer) -> Frontier:
        """Make a frontier from a copy of a bitset, which has 32 vertices per word."""
        words = self._job.clone(bits.view(np.uint32), ceil_div(self._count, 32))
        return Frontier(self._job, self._count, bits=words)

    def for_each(
        self, function: Function, *arguments: Argument, among: Frontier | None = None
    ) -> None:
        """Call the function of `clgraph/for_each.cl` for each vertex of `among`. It does not wait
        for the device."""
        kernel = _checked(function)._kernel("for_each", "for_each.cl", arguments)
        queue, span = self._queue_of(among), VERTICES_PER_WORK_ITEM[self._job.shape]
        size = self._count if queue is None else queue.size
        kernel(ceil_div(size, span), queue, size, span, *arguments)

    def filter(
        self, function: Function, *arguments: Argument, among: Frontier | None = None
    ) -> Frontier:
        """Return the vertices of `among` for which the function of `clgraph/filter.cl` is true."""
        room = self._workspace().frontiers[0]
        kept = filtered(self._job, _checked(function), self._queue_of(among), room, arguments)
        return Frontier(self._job, self._count, kept)

    def advance(
        self,
        function: Function,
        arcs: DeviceCsr,
        frontier: Frontier | None,
        *arguments: Argument,
        distinct: bool = False,
        pull: bool = False,
        among: Frontier | None = None,
        stop_at_first: bool = False,
    ) -> Frontier:
        """Visit each edge that leaves the frontier, and return the vertices that were accepted.

        The function is that of `clgraph/advance.cl`. A vertex that it accepts several times is
        listed once. `distinct` promises that it never does so, which saves an atomic per vertex.

        With `pull`, pass the incoming arcs. Each vertex of `among` then looks for its neighbours in
        the frontier, which is faster when the frontier holds much of the graph. The function's
        `from` is still the vertex in the frontier. `stop_at_first` lets the operator skip the rest
        of a vertex's edges once it is accepted, but does not promise that it will.
        """
        if not pull and (among is not None or stop_at_first):
            raise ClgraphError("`among` and `stop_at_first` apply only with `pull=True`")
        how: dict[str, Any] = {"distinct": distinct, "max_steps": 1}
        if pull:
            words = ceil_div(self._count, 32)
            active = (
                self._job.full(words, -1, np.int32)
                if frontier is None
                else self._own(frontier).bits
            )
            frontier, how = among, how | {"active": active, "stop_at_first": stop_at_first}
        return self._traverse(function, arcs, frontier, arguments, **how).frontier

    def advance_until_empty(
        self,
        function: Function,
        arcs: DeviceCsr,
        frontier: Frontier | None,
        *arguments: Argument,
        distinct: bool = False,
        max_steps: int | None = None,
        max_edges: int | None = None,
    ) -> Traversal:
        """Repeat `advance` until it accepts no vertex, with no wait for the host at small steps.

        It stops early after `max_steps`, or when a step leaves a frontier that has more than
        `max_edges` edges. That is the moment to consider pulling.
        """
        if min(max_steps or 0, max_edges or 0) < 0:
            raise ClgraphError("`max_steps` and `max_edges` cannot be negative")
        limits = {"max_steps": max_steps, "max_edges": max_edges}
        return self._traverse(function, arcs, frontier, arguments, distinct=distinct, **limits)

    def advance_in_order(
        self,
        function: Function,
        arcs: DeviceCsr,
        frontier: Frontier | None,
        keys: Buffer,
        *arguments: Argument,
        distinct: bool = False,
        width: float = 0,
    ) -> Traversal:
        """Expand vertices in the order of their keys, as in peeling or Dijkstra's algorithm.

        `keys` holds one value per vertex, and the function of `clgraph/advance_in_order.cl` may
        lower them. The frontier's vertices start in a pile. The operator raises a limit, expands
        the vertices whose keys are within it until none is left, and raises it again.

        With a `width` of 0 the limit stops at each key, to the precision of float32. Otherwise it
        rises by at least `width`, and by more when that saves work. `distinct` promises that the
        function returns NOW at most once per vertex and step, and LATER at most once per vertex.
        """
        if keys.dtype.name not in _KEY_TYPES or keys.size != self._count:
            raise ClgraphError(
                f"the keys must be {self._count:,} values of {' or '.join(_KEY_TYPES)}, "
                f"not {keys.size:,} of {keys.dtype}"
            )
        if not 0 <= width <= float(np.finfo(np.float32).max):
            raise ClgraphError(f"`width` must be zero or more, and fit float32, not {width}")
        how = {"distinct": distinct, "keys": keys, "width": width}
        return self._traverse(function, arcs, frontier, arguments, **how)

    def reduce_neighbours(
        self,
        function: Function,
        arcs: DeviceCsr,
        results: Buffer,
        *arguments: Argument,
        how: Literal["sum", "min", "max"] = "sum",
    ) -> None:
        """Set each vertex's entry of `results` to the sum, minimum or maximum over its arcs.

        The function of `clgraph/reduce_neighbours.cl` gives each arc's term. A vertex without arcs
        gets 0 as its sum, and the type's highest or lowest value as its minimum or maximum. The
        answer is the same on every run.
        """
        kernel = _checked(function)._kernel("reduce", "reduce_neighbours.cl", arguments)
        self._check_arcs(arcs)
        if how not in _REDUCTIONS:
            raise ClgraphError(f"`how` must be sum, min or max, not {how!r}")
        if results.size != self._count:
            raise ClgraphError(f"`results` needs {self._count:,} elements, not {results.size:,}")
        if any(results is argument for argument in arguments):
            raise ClgraphError(f"{function.name} cannot read the buffer that takes the results")
        dtype, lanes = results.dtype, 1 if self._job.shape == "cpu" else function._group
        size = _CPU_SHARE if self._job.shape == "cpu" else _GPU_SHARE_PER_LANE * lanes
        shares = ceil_div(self._count + arcs.targets.size, size)
        carries, firsts = self._job.empty(shares, dtype), self._job.empty(shares + 1, np.uint32)
        find_firsts = function._kernels["find_firsts"]
        find_firsts(shares + 1, arcs.offsets, self._count, size, shares, firsts)
        rows = (arcs.offsets, arcs.targets, self._count, size, firsts, _REDUCTIONS.index(how))
        kernel(shares * lanes, *rows, results, carries, _identity(dtype, how), *arguments)
        if shares > 1:
            function._kernels["add_carries"](shares, *rows, shares, carries, results)

    def _traverse(
        self,
        function: Function,
        arcs: DeviceCsr,
        frontier: Frontier | None,
        arguments: tuple[Argument, ...],
        **how: Any,
    ) -> Traversal:
        self._check_arcs(arcs)
        given = self._queue_of(frontier)
        request = Request(arcs=arcs, given=given, small_step=self._small_step, **how)
        return traverse(self._job, self._workspace(), _checked(function), request, arguments)

    def _workspace(self) -> Workspace:
        job = self._job
        return job.kept(self._graph, "clgraph.operators", lambda: Workspace(job, self._count))

    def _queue_of(self, frontier: Frontier | None) -> Buffer | None:
        return None if frontier is None else self._own(frontier).queue

    def _own(self, frontier: Frontier) -> Frontier:
        if not isinstance(frontier, Frontier) or frontier._count != self._count:
            raise ClgraphError(
                "this needs a Frontier of the same graph, such as `ops.frontier(positions)`, "
                f"or None for all vertices, and got {type(frontier).__name__}"
            )
        return frontier

    def _check_arcs(self, arcs: DeviceCsr) -> None:
        if not isinstance(arcs, DeviceCsr) or arcs.offsets.size != self._count + 1:
            raise ClgraphError(f"`arcs` must be a DeviceCsr with {self._count:,} vertices")


def _checked(function: Function) -> Function:
    if not isinstance(function, Function):
        raise ClgraphError(
            "an operator takes an INLINE function, as `program.<name>`, "
            f"and got a {type(function).__name__}"
        )
    return function


def _identity(dtype: np.dtype[Any], how: str) -> np.generic:
    """The value that changes no sum, minimum or maximum."""
    lowest, highest = -np.inf, np.inf
    if dtype.kind != "f":
        lowest, highest = np.iinfo(dtype).min, np.iinfo(dtype).max
    identity: np.generic = dtype.type({"sum": 0, "min": highest, "max": lowest}[how])
    return identity
