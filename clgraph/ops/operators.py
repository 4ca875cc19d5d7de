"""The operators on graphs, as plugins call them."""

from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from clgraph.arrays import ceil_div
from clgraph.errors import ClgraphError
from clgraph.graph.graph import Graph
from clgraph.ops.arrays import ArrayOperators
from clgraph.ops.bands import least_width
from clgraph.ops.device_csr import DeviceCsr
from clgraph.ops.device_graph import DeviceGraph
from clgraph.ops.frontier import Frontier
from clgraph.ops.intersection import intersect_rows
from clgraph.ops.loops import checked, filtered, for_edges, for_numbers
from clgraph.ops.pulling import Pulling
from clgraph.ops.reduction import Reduction
from clgraph.ops.traversal import Request, Traversal, search_each, traverse
from clgraph.ops.workspace import Workspace, bitset_words, list_words, lists_of, state_bytes
from clgraph.runtime.buffer import Buffer
from clgraph.runtime.job import Job
from clgraph.runtime.program import Argument, Function

_SMALL_STEP = {"cpu": 1024, "gpu": 8192}
_KEY_TYPES = tuple(map(np.dtype, ("int32", "uint32", "float32", "float64")))
_WIDEST = float(np.finfo(np.float32).max)


class Operators(ArrayOperators):
    """Runs the parallel building blocks of graph algorithms, in the job's kernel shape.

    You write an inline function for one vertex or one edge, include the operator's file after it,
    and pass `program.<function>` to a method here. The operator shares the work evenly, whatever
    the degrees. A method's `*arguments` fill the function's own further parameters. Wherever a
    frontier is expected, None stands for all vertices.

    A step with less work than `small_step`, counting vertices and edges, runs on one compute unit.
    """

    def __init__(self, job: Job, graph: Graph | DeviceGraph, small_step: int | None = None) -> None:
        super().__init__(job)
        self._graph, self._count = graph, graph.num_vertices
        self._small_step = _SMALL_STEP[job.shape] if small_step is None else small_step

    def frontier(self, vertices: ArrayLike) -> Frontier:
        """Make a frontier from vertex positions on the host. Repeats are dropped."""
        positions = np.asarray(vertices)
        positions = np.unique(positions) if positions.size > 1 else positions.flatten()
        if positions.size and (
            positions.dtype.kind not in "iu" or positions[0] < 0 or positions[-1] >= self._count
        ):
            raise ClgraphError(
                f"a frontier takes vertex positions, which are integers below {self._count:,}, "
                f"and these run from {positions[0]} to {positions[-1]}"
            )
        return Frontier(self._job, self._count, positions=positions)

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
        self, function: Function, *arguments: Argument, among: Frontier | range | None = None
    ) -> None:
        """Call the function of `clgraph/for_each.cl` for each vertex of `among`, or for each
        number of a `range(n)`. It does not wait for the device."""
        for_numbers(self._job, function, self._numbers(among), arguments)

    def for_each_edge(self, function: Function, arcs: DeviceCsr, *arguments: Argument) -> None:
        """Call the function of `clgraph/for_each_edge.cl` for each arc. It does not wait for the
        device. `DeviceGraph.edges` has an undirected graph's edges once each."""
        self._check_arcs(arcs)
        for_edges(self._job, function, arcs, arguments)

    def filter(
        self, function: Function, *arguments: Argument, among: Frontier | range | None = None
    ) -> Frontier:
        """Return the vertices of `among`, or the numbers of a `range(n)`, for which the function
        of `clgraph/filter.cl` is true."""
        numbers = self._numbers(among)
        if among is None or (isinstance(among, Frontier) and not among._of_range):
            kept = filtered(self._job, function, numbers, arguments, self._workspace().even)
            return Frontier(self._job, self._count, kept)
        count = len(among) if isinstance(among, range) else among._count
        frontier = Frontier(self._job, count, filtered(self._job, function, numbers, arguments))
        frontier._of_range = True
        return frontier

    def traverse(
        self,
        function: Function,
        arcs: DeviceCsr,
        frontier: Frontier | None,
        *arguments: Argument,
        distinct: bool = False,
        max_steps: int | None = None,
        until: int | None = None,
        alpha: int = 10,
        beta: int = 64,
    ) -> Traversal:
        """Expand one frontier after another until none is left, in whichever direction is quicker.

        The functions are those of `clgraph/traverse.cl`. A vertex that the update accepts several
        times in a step is listed once. `distinct` promises that it never does so, which saves an
        atomic per vertex. It stops early after `max_steps`, or after the step in which the vertex
        `until` ceases to be wanted.

        It starts to pull when a growing frontier has over 1/alpha of the unexplored edges, and
        pushes again when a shrinking one has under 1/beta of the vertices. It pulls only along
        the arcs that `DeviceCsr`'s class methods give.
        """
        if until is not None and not 0 <= until < self._count:
            raise ClgraphError(f"`until` must be a position below {self._count:,}, not {until}")
        if min(max_steps or 0, alpha, beta) < 0:
            raise ClgraphError("`max_steps`, `alpha` and `beta` cannot be negative")
        self._check_arcs(arcs)
        return self._traverse(
            "traverse",
            function,
            arcs,
            frontier,
            arguments,
            distinct=distinct,
            max_steps=max_steps,
            until=until,
            pulling=Pulling.of(self._job, self._graph, arcs),
            alpha=alpha,
            beta=beta,
        )

    def relax(
        self,
        function: Function,
        arcs: DeviceCsr,
        sources: ArrayLike,
        keys: Buffer,
        *arguments: Argument,
        starts: ArrayLike | None = None,
        width: float | None = None,
    ) -> Traversal:
        """Fill `keys` with each vertex's least key over all paths from the `sources`.

        The function of `clgraph/relax.cl` extends a path by one edge. The sources are positions,
        and their keys start at `starts`, or else at 0. A vertex that no path reaches gets
        infinity, or the highest value of an integer type.

        Vertices are expanded a band of keys at a time. The band adapts as the search goes, from
        `width`. The default suits keys that are sums of the graph's weights.
        """
        width = least_width(self._job, self._graph) if width is None else width
        self._check_keys(keys, width)
        frontier, first_keys = self.frontier(sources), None
        if starts is not None:
            positions = np.ravel(sources)
            given = np.broadcast_to(np.asarray(starts, keys.dtype), positions.shape)
            order = np.lexsort((given, positions))  # A repeated source gets its least start.
            firsts = np.unique(positions[order], return_index=True)[1]
            first_keys = self._job.upload(given[order][firsts])
        return self._traverse(
            "relax",
            function,
            arcs,
            frontier,
            arguments,
            distinct=self._job.shape == "cpu",  # It tells a vertex's entries apart by their keys.
            keys=keys,
            starts=first_keys,
            width=width,
        )

    def relax_each(
        self,
        function: Function,
        arcs: DeviceCsr,
        sources: Buffer,
        keys: Buffer,
        *arguments: Argument,
        until: Buffer | None = None,
        width: float | None = None,
    ) -> None:
        """In the GPU shape, run `relax` from each source alone, with a work-group for each.

        `keys` has a row per source, which must hold only infinity. A search may stop once the keys
        of the vertices in `until` are final. Each needs 24 more bytes per vertex.
        """
        self._check_arcs(arcs)
        if keys.size < sources.size * self._count:
            raise ClgraphError(f"`keys` needs {self._count:,} elements for each source")
        request = Request(
            operator="relax",
            arcs=arcs,
            given=Frontier(self._job, self._count, positions=[0]),
            small_step=2**32 - 1,
            distinct=False,
            keys=keys,
            width=least_width(self._job, self._graph) if width is None else width,
        )
        if sources.size:
            search_each(self._job, checked(function), request, sources, until, arguments)

    def searches_per_core(
        self, arcs: DeviceCsr, searches: int, width: float | None = None
    ) -> dict[str, Argument]:
        """Return the OPS_SEARCH_PARAMETERS of `clgraph/relax.cl` by name, for a kernel with
        `searches` work-items. Each needs 25 bytes per vertex, and touches few of them."""
        self._check_arcs(arcs)
        job, count = self._job, self._count
        request = Request(
            operator="relax",
            arcs=arcs,
            given=Frontier(job, count, positions=[0]),
            small_step=0,
            distinct=True,
            width=least_width(self._job, self._graph) if width is None else width,
        )
        state_size, list_size = state_bytes(1), list_words(count, ordered=True)
        bitset_size = bitset_words(count)
        return {
            "request": request.packed(count, 0, count, starting=True, wide=False),
            "offsets": arcs.offsets,
            "targets": arcs.targets,
            "arc_weights": arcs._weights,
            "states": job.full(searches * state_size // 8, 0, np.uint64),
            "state_size": state_size,
            "lists": lists_of(job, searches * list_size),
            "list_size": list_size,
            "bitsets": job.full(searches * bitset_size, 0, np.uint32),
            "bitset_size": bitset_size,
        }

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
        return self._traverse("advance", function, arcs, frontier, arguments, **how).frontier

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
        how = {"distinct": distinct, "max_steps": max_steps, "max_edges": max_edges}
        return self._traverse("advance", function, arcs, frontier, arguments, **how)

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
        self._check_keys(keys, width)
        how = {"distinct": distinct, "keys": keys, "width": width}
        return self._traverse("in_order", function, arcs, frontier, arguments, **how)

    def reduce_neighbours(
        self,
        function: Function,
        arcs: DeviceCsr,
        results: Buffer,
        *arguments: Argument,
        how: Literal["sum", "min", "max"] = "sum",
        among: Frontier | None = None,
        best_arcs: Buffer | None = None,
    ) -> None:
        """Set each vertex's entry of `results` to the sum, minimum or maximum over its arcs.

        The function of `clgraph/reduce_neighbours.cl` gives each arc's term. A vertex without arcs
        gets 0 as its sum, and the type's highest or lowest value as its minimum or maximum. The
        answer is the same on every run. Vertices outside `among` keep their entries.

        `best_arcs` has the type of the offsets. It gets each vertex's first arc whose term is the
        minimum or maximum. That is -1 if no term beats the value of a vertex without arcs, so a
        function can leave an arc out by returning that value.
        """
        self._check_arcs(arcs)
        mask = None if among is None else self._own(among).bits
        reduction = Reduction(self._job, checked(function), arcs, results.dtype, how)
        reduction.run(results, *arguments, mask=mask, best_arcs=best_arcs)

    def intersect_rows(
        self,
        function: Function,
        arcs: DeviceCsr,
        pairs: Buffer | DeviceGraph,
        results: Buffer,
        *arguments: Argument,
    ) -> None:
        """Set each pair's entry of `results` to a sum over the vertices that both its rows hold.

        `pairs` has two positions per pair, side by side. It may also be a graph, for its edges,
        which is quickest if that is undirected and `arcs` are its own. The function of
        `clgraph/intersect_rows.cl` gives each common vertex's term. The rows must be ascending and
        without repeats, as clgraph's own are. The answer is the same on every run.
        """
        self._check_arcs(arcs)
        intersect_rows(self._job, checked(function), arcs, pairs, results, arguments)

    def _traverse(
        self,
        operator: str,
        function: Function,
        arcs: DeviceCsr,
        frontier: Frontier | None,
        arguments: tuple[Argument, ...],
        **how: Any,
    ) -> Traversal:
        self._check_arcs(arcs)
        given = None if frontier is None else self._own(frontier)
        request = Request(
            operator=operator, arcs=arcs, given=given, small_step=self._small_step, **how
        )
        return traverse(self._job, self._workspace(), checked(function), request, arguments)

    def _workspace(self) -> Workspace:
        job, graph = self._job, self._graph
        if isinstance(graph, DeviceGraph):
            arcs = graph.arcs.targets.size
        else:
            arcs = graph.num_edges * (1 if graph.directed else 2)
        key = ("clgraph.operators", job.shape)
        return job.kept(graph, key, lambda: Workspace(job, self._count, arcs))

    def _numbers(self, among: Frontier | range | None) -> Buffer | int:
        """Return a list of numbers, or the end of a range."""
        if among is None:
            return self._count
        if not isinstance(among, range):
            return (among if getattr(among, "_of_range", False) else self._own(among)).queue
        if among != range(len(among)) or len(among) >= 2**32:
            raise ClgraphError(f"`among` can be range(n) with n below 2^32, and not {among}")
        return len(among)

    def _own(self, frontier: Frontier) -> Frontier:
        if not isinstance(frontier, Frontier) or frontier._count != self._count:
            raise ClgraphError(
                "this needs a Frontier of the same graph, such as `ops.frontier(positions)`, "
                f"or None for all vertices, and got {type(frontier).__name__}"
            )
        return frontier

    def _check_keys(self, keys: Buffer, width: float) -> None:
        if keys.dtype not in _KEY_TYPES or keys.size != self._count:
            raise ClgraphError(
                f"the keys must be {self._count:,} values of {' or '.join(map(str, _KEY_TYPES))}, "
                f"not {keys.size:,} of {keys.dtype}"
            )
        if not 0 <= width <= _WIDEST:
            raise ClgraphError(f"`width` must be zero or more, and fit float32, not {width}")

    def _check_arcs(self, arcs: DeviceCsr) -> None:
        if not isinstance(arcs, DeviceCsr) or arcs.offsets.size != self._count + 1:
            raise ClgraphError(f"`arcs` must be a DeviceCsr with {self._count:,} vertices")
