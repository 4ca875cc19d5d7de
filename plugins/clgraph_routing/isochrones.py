"""`isochrones`: what each source reaches within a cutoff, and nothing else."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

import clgraph
from clgraph import Graph, InputError, VerificationError
from clgraph.plugin import Array, Job, Progress, Result, Vertices, built_in_name, option, plan
from clgraph_routing.host import are_close, distance_rows, sampled, tolerance
from clgraph_routing.lengths import check_weights
from clgraph_routing.searches import Found, Searcher, in_order, unanswered, whole_search

# A streamed run aims at about this many entries per batch.
_ENTRIES_PER_BATCH = 2**21
# A search that reaches more than this share of the graph is made by all cores together.
_SHARE_FOR_ONE_CORE = 1 / 4


@dataclass(frozen=True, eq=False)
class IsochronesOptions:
    """Holds the checked options of `isochrones`, as a variant gets them."""

    sources: Vertices | None = option(None, "Where the searches start. Default: every vertex.")
    cutoff: float | None = option(None, "The greatest distance that counts as reached.", minimum=0)

    def starts(self, graph: Graph) -> Array:
        """Return the position of each source."""
        every = self.sources is None
        return np.arange(graph.num_vertices, dtype=np.int32) if every else np.asarray(self.sources)


def complete(graph: Graph, options: IsochronesOptions) -> IsochronesOptions:
    if options.cutoff is None:
        raise InputError("give the `cutoff`: the greatest distance that counts as reached")
    check_weights(graph, "isochrones")
    return options


@dataclass(eq=False)
class IsochronesResult(Result):
    """The answer of `isochrones`: an entry for each vertex that a source reaches.

    The sources are in their order, and each one's entries come nearest first.
    """

    graph: Graph = field(repr=False)
    options: IsochronesOptions = field(repr=False)
    sizes: Array
    """How many entries each source has."""
    vertices: Array
    """The position of the vertex that is reached."""
    distances: Array
    """Its distance, as float64."""

    @property
    def origins(self) -> Array:
        """The position of each entry's source."""
        return self.options.starts(self.graph).repeat(self.sizes)

    def columns(self) -> dict[str, Array]:
        labels = self.graph.vertices
        ends = {"source": labels[self.origins], "target": labels[self.vertices]}
        return ends | {"distance": self.distances}

    def array(self) -> Array:
        return np.column_stack([self.origins, self.vertices, self.distances])

    def answer(self) -> dict[str, Any]:
        return _answer(self.sizes)

    def summary(self) -> dict[str, str]:
        return {name: f"{count:,}" for name, count in self.answer().items()}


def _answer(sizes: Array) -> dict[str, Any]:
    most = int(sizes.max(initial=0))
    return {"sources": len(sizes), "entries": int(sizes.sum()), "most for one source": most}


@dataclass(eq=False)
class StreamedIsochrones(Result):
    """A result that is computed while its batches are read, in bounded memory."""

    graph: Graph = field(repr=False)
    settings: dict[str, Any] = field(repr=False)
    _sizes: Array | None = field(default=None, repr=False)

    def __repr__(self) -> str:
        return f"<StreamedIsochrones of {self.graph}>"

    def batches(self) -> Iterator[dict[str, Array]]:
        return (part.columns() for part in self._parts())

    def answer(self) -> dict[str, Any]:
        for _ in self._parts() if self._sizes is None else ():
            pass
        assert self._sizes is not None
        return _answer(self._sizes)

    def summary(self) -> dict[str, str]:
        return {name: f"{count:,}" for name, count in self.answer().items()}

    def _parts(self) -> Iterator[IsochronesResult]:
        name, graph, sizes = built_in_name("isochrones"), self.graph, list[Array]()
        starts = plan(name, graph, self.settings).options.starts(graph)
        done, step = 0, max(_ENTRIES_PER_BATCH // max(graph.num_vertices, 1), 1)
        with Progress("isochrones", len(starts)) as progress:
            while done < len(starts) or not sizes:
                some = graph.vertices[starts[done : done + step]] if len(starts) else None
                settings: dict[str, Any] = self.settings | {"sources": some}
                part = clgraph.run(name, graph, **settings)
                self.add_run(part)
                sizes.append(part.sizes)
                yield part
                progress.advance(step)
                fitting = _ENTRIES_PER_BATCH // int(part.sizes.max(initial=1))
                done, step = done + step, max(min(8 * step, fitting), 1)
        self._sizes = np.concatenate(sizes)


def run(job: Job, graph: Graph, options: IsochronesOptions) -> IsochronesResult:
    starts, parts = options.starts(graph), list[Found]()
    assert options.cutoff is not None
    searcher = Searcher.of_graph(job, graph, both_ways=False).up_to(_SHARE_FOR_ONE_CORE)
    with Progress("isochrones", len(starts)) as progress:
        for part in searcher.reached(starts, options.cutoff):
            parts.append(part._replace(lengths=searcher.lengths.decoded(part.lengths)))
            progress.advance(len(part.queries))
        for query in unanswered(parts, len(starts)).tolist():
            distances = whole_search(job, graph, starts[query]).distances
            parts.append(_within(query, distances, options.cutoff))
            progress.advance(1)
    return IsochronesResult(graph, options, *in_order(parts, per_query=False)[1:])


def reference(graph: Graph, options: IsochronesOptions) -> IsochronesResult:
    assert options.cutoff is not None
    rows = (distance_rows(graph, start, limit=options.cutoff) for start in options.starts(graph))
    parts = [_within(query, row, options.cutoff) for query, row in enumerate(rows)]
    return IsochronesResult(graph, options, *in_order(parts, per_query=False)[1:])


def _within(query: int, distances: Array, cutoff: float) -> Found:
    (vertices,) = np.nonzero((distances <= np.float64(cutoff)) & (distances < np.inf))
    vertices = vertices[distances[vertices].argsort(kind="stable")].astype(np.int32)
    return Found(np.array([query]), np.array([len(vertices)]), vertices, distances[vertices])


def verify(graph: Graph, options: IsochronesOptions, result: IsochronesResult) -> None:
    """A sample of the sources must reach exactly what Dijkstra's search does."""
    starts, offsets = options.starts(graph), np.append(0, result.sizes.cumsum())
    assert options.cutoff is not None
    if len(result.sizes) != len(starts) or offsets[-1] != len(result.vertices):
        raise VerificationError("the entries do not match the sources")
    for query in sampled(np.arange(len(starts)), graph):
        row, own = distance_rows(graph, starts[query]), slice(*offsets[query : query + 2])
        vertices, distances = result.vertices[own], result.distances[own]
        name = repr(graph.label(starts[query]))
        # Rounding may put a vertex that lies at the cutoff on either side of it.
        limits = (options.cutoff * (1 + sign * tolerance(graph)) for sign in (-1, 1))
        must, may = ((row <= limit) & (row < np.inf) for limit in limits)
        times = np.bincount(vertices, minlength=len(row))
        if ((times < must) | (times > may)).any():
            raise VerificationError(f"{name} reaches other vertices than those listed")
        if not are_close(graph, distances, row[vertices]).all() or (np.diff(distances) < 0).any():
            raise VerificationError(f"the distances from {name} are wrong, or not nearest first")
