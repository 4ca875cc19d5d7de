"""Many small searches at once, each in a table that grows only if the search needs it to."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

import clgraph
from clgraph import Graph
from clgraph.plugin import Array, Buffer, DeviceCsr, Job, Kernel, Program, ceil_div
from clgraph_routing.hierarchy import Hierarchy
from clgraph_routing.lengths import Lengths, build

SMALL_SEARCH = 2**13
"""One work-item takes a search of up to this many vertices on any device."""
# What queries.cl reports in place of a size. A lower number is a query that found no room.
_TOO_LARGE = -1
_WORDS_PER_ENTRY = 6
_FIRST_CAPACITY, _GROWTH = 2**11, 4
_MOST_GPU_WORKERS, _MOST_SCRATCH_BYTES = 2**14, 2**28
# A launch has room for about this many entries in all, which keeps it short.
_ENTRIES_PER_LAUNCH = 2**23


class Found(NamedTuple):
    """What some queries listed, end to end."""

    queries: Array
    sizes: Array
    vertices: Array
    lengths: Array
    """One for each vertex, or for routes one for each query."""


class _Room(NamedTuple):
    """Where the searches of one launch run."""

    workers: int
    scratch: Buffer
    capacity: int


# Takes a function that launches the kernel with its last arguments, some queries, and the room for
# their items. Returns the buffers of the vertices and of the lengths.
_Ask = Callable[[Callable[..., None], Array, int], tuple[Buffer, Buffer]]


def workers_and_scratch(
    job: Job, program: Program, queries: int, entries: int
) -> tuple[int, Buffer]:
    """Return how many work-items can search at once, with room for so many `entries` each."""
    words, group = entries * _WORDS_PER_ENTRY, 1 if job.shape == "cpu" else program.group
    most = job.device.compute_units if job.shape == "cpu" else _MOST_GPU_WORKERS
    room = min(_MOST_SCRATCH_BYTES, job.device.max_buffer, job.memory_limit // 4)
    workers = group * max(min(ceil_div(min(most, queries), group), room // (8 * words * group)), 1)
    return workers, job.full(workers * words, 0, np.uint64)


@dataclass(frozen=True)
class Searcher:
    """Searches a graph, or its hierarchy. In a hierarchy every vertex is named by its rank.

    A search that reaches more than `limit` vertices is given up, and its query is left out.
    """

    job: Job
    lengths: Lengths
    out: DeviceCsr
    into: DeviceCsr
    limit: int
    hierarchy: Hierarchy | None = None

    @classmethod
    def of_graph(cls, job: Job, graph: Graph, both_ways: bool) -> "Searcher":
        lengths = Lengths.of(job, graph)
        return cls(
            job,
            lengths,
            lengths.arcs(job, graph),
            lengths.arcs(job, graph, both_ways),
            SMALL_SEARCH,
        )

    @classmethod
    def of_hierarchy(cls, job: Job, graph: Graph, hierarchy: Hierarchy) -> "Searcher":
        lengths = Lengths.of(job, graph)

        def upload() -> list[DeviceCsr]:
            arrays = ((s.offsets, s.targets, lengths.encoded(s.lengths)) for s in hierarchy.sides)
            return [DeviceCsr(*map(job.upload, own)) for own in arrays]

        sides = job.kept(hierarchy, "arcs", upload)
        return cls(job, lengths, sides[0], sides[-1], SMALL_SEARCH, hierarchy)

    def up_to(self, share: float) -> "Searcher":
        """Let a CPU's core search this share of the graph. A GPU's work-item would be too slow."""
        most = int(share * self._count) if self.job.shape == "cpu" else 0
        return replace(self, limit=max(most, SMALL_SEARCH))

    def reached(self, sources: Array, cutoff: float, backwards: bool = False) -> Iterator[Found]:
        """Yield what the sources reach within the cutoff, nearest first, in the device's units.

        A search `backwards` stops at the core, since the forward ones cross it.
        """
        job, first_end = self.job, self._first_core if backwards else self._count
        searcher = replace(self, out=self.into, into=self.out) if backwards else self

        def ask(launch: Callable[..., None], queries: Array, room: int) -> tuple[Buffer, Buffer]:
            found = job.empty(room, np.int32), job.empty(room, self.lengths.dtype)
            launch(job.upload(sources[queries]), self.lengths.scalar(cutoff), first_end, *found)
            return found

        return searcher._answers(self._program.find_reached, len(sources), 1, ask)

    def routes(self, pairs: Array, paths: bool) -> Iterator[Found]:
        """The same for the lengths of the routes between pairs, and perhaps their vertices."""
        job, hierarchy = self.job, self.hierarchy
        middles: list[Any] = [None]
        if paths and hierarchy is not None:
            sides = hierarchy.sides
            middles = job.kept(hierarchy, "middles", lambda: [job.upload(s.middles) for s in sides])

        def ask(launch: Callable[..., None], queries: Array, room: int) -> tuple[Buffer, Buffer]:
            vertices = job.empty(room * paths, np.int32)
            found = job.empty(len(queries), self.lengths.dtype)
            listed = vertices if paths else None
            launch(job.upload(pairs[queries]), found, listed, middles[0], middles[-1])
            return vertices, found

        return self._answers(self._program.find_routes, len(pairs), 2, ask)

    @property
    def _program(self) -> Program:
        return build(self.job, "queries.cl", **self.out.defines)

    @property
    def _count(self) -> int:
        return self.out.offsets.size - 1

    @property
    def _first_core(self) -> int:
        return 0 if self.hierarchy is None else self._count - self.hierarchy.core

    def _answers(self, kernel: Kernel, count: int, sides: int, ask: _Ask) -> Iterator[Found]:
        capacity = min(_FIRST_CAPACITY, 1 << self._count.bit_length())
        waiting, items_each = np.arange(count), capacity // 8
        while len(waiting) and capacity <= self.limit:
            made = workers_and_scratch(self.job, self._program, len(waiting), sides * capacity)
            room, too_large = _Room(*made, capacity), list[Array]()
            while len(waiting):
                step = max(_ENTRIES_PER_LAUNCH // max(capacity, items_each), room.workers)
                queries, waiting = waiting[:step], waiting[step:]
                items = max(min(len(queries) * items_each, 4 * _ENTRIES_PER_LAUNCH), items_each)
                found, sizes = self._launch(kernel, ask, queries, room, items)
                yield found
                too_large.append(queries[sizes == _TOO_LARGE])
                if (crowded := sizes < _TOO_LARGE).any():
                    waiting = np.append(queries[crowded], waiting)
                    items_each = max(items_each, -int(sizes.min()))
            waiting, capacity = np.concatenate(too_large), _GROWTH * capacity
            items_each = max(items_each, capacity // 2)

    def _launch(
        self, kernel: Kernel, ask: _Ask, queries: Array, room: _Room, items: int
    ) -> tuple[Found, Array]:
        """Return what was found, and each query's size or fault."""
        job, count = self.job, len(queries)
        tickets, listed = job.full(1, 0, np.uint32), job.full(1, 0, np.uint32)
        starts, all_sizes = job.empty(count, np.uint32), job.empty(count, np.int32)
        rows = [own for s in (self.out, self.into) for own in (s.offsets, s.targets, s.weights)]
        given = (self._first_core, count, room.capacity, room.scratch, tickets, items, listed)

        def launch(*arguments: Any) -> None:
            kernel(min(room.workers, count), *rows, *given, starts, all_sizes, *arguments)

        vertices, lengths = ask(launch, queries, items)
        sizes, starts_taken = job.take(all_sizes), job.take(starts)
        # The items lie end to end, in the order in which the searches ended.
        (done,) = np.nonzero(sizes >= 0)
        done = done[starts_taken[done].argsort(kind="stable")]
        used = int(sizes[done].sum())
        if kernel is self._program.find_routes:
            found = job.take(lengths)[done]
        else:
            found = job.take(job.clone(lengths, used))
        return Found(queries[done], sizes[done], job.take(job.clone(vertices, used)), found), sizes


def unanswered(parts: Iterable[Found], count: int) -> Array:
    is_left = np.ones(count, bool)
    for part in parts:
        is_left[part.queries] = False
    return np.flatnonzero(is_left)


def joined(parts: list[Found], dtype: Any = np.float64) -> Found:
    empty = Found(np.empty(0, int), np.empty(0, int), np.empty(0, np.int32), np.empty(0, dtype))
    return Found(*map(np.concatenate, zip(empty, *parts, strict=True)))


def in_order(parts: list[Found], per_query: bool) -> Found:
    """Join what was found into the order of the queries."""
    queries, sizes, vertices, found = joined(parts)
    order = queries.argsort()
    starts, sizes = (sizes.cumsum() - sizes)[order], sizes[order]
    items = np.arange(len(vertices))
    items += (starts - (sizes.cumsum() - sizes)).repeat(sizes)
    return Found(queries[order], sizes, vertices[items], found[order if per_query else items])


def whole_search(job: Job, graph: Graph, source: int, parents: bool = False) -> Any:
    """Search the whole graph with the whole device, which is quicker for a large search."""
    how: dict[str, Any] = {"device": job.device, "tuned_for": job.shape, "parents": parents}
    dtype = "float64" if job.device.fp64 and job.device.atomics64 else None
    return clgraph.run("sssp", graph, source=[graph.label(source)], dtype=dtype, **how)
