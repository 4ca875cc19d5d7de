"""`closeness`: how near each vertex is to the others.

Rows of distances come from `apsp`, a batch at a time, and are added up by column. So memory is
bounded, and a sample of the rows estimates every vertex's score, as in Eppstein and Wang, "Fast
approximation of centrality" (SODA 2001).
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import Annotated, Any, Literal

import numpy as np

from clgraph import Graph, InputError, plugin
from clgraph.plugin import Array, option
from clgraph_analytics.arcs import arc_sources
from clgraph_analytics.weighing import WeighedResult, others_per_search, sampled_sources
from clgraph_shortest_paths import HopOverflowError, apsp_rows

__all__ = ["ClosenessOptions", "ClosenessResult"]

_CELLS_PER_PIECE = 2**18
# Hop counts take the narrowest type that fits, because adding up the rows is bound by memory.
_HOP_TYPES = ("uint8", "uint16")


@dataclass(frozen=True)
class ClosenessOptions:
    """Holds the checked options of `closeness`, as a variant gets them."""

    harmonic: bool = option(False, "Add up the reciprocals of the distances.")
    weighted: bool = option(False, "Take the weights as lengths. None may be negative.")
    direction: Literal["in", "out"] = option("in", "Use the distances to a vertex, or from it.")
    samples: int | None = option(None, "Estimate from this many random vertices.", minimum=1)
    seed: int = option(0, "Seeds the choice of the samples.")
    top: int = option(10, "How many vertices the summary lists.", minimum=0)


@dataclass(eq=False)
class ClosenessResult(WeighedResult):
    """The answer of `closeness`."""

    scores: Annotated[Array, plugin.Column("closeness")]
    """Each vertex's score, as float64."""
    reached: Array
    """For each vertex, how many of the other vertices in the sample have a distance to it."""

    def summary(self) -> dict[str, str]:
        options, count, lines = self.options, self.graph.num_vertices, {}
        if options.samples is not None and options.samples < count:
            sample = f"{options.samples:,} of {count:,}, sampled with seed {options.seed}"
            lines["sources"] = f"{sample}; the scores are estimates"
        return {**lines, **super().summary()}


def _complete(graph: Graph, options: ClosenessOptions) -> ClosenessOptions:
    weighted, csr = plugin.uses_weights(graph, options.weighted), graph.outgoing
    for arc in np.flatnonzero(csr.weights < 0)[:1] if weighted and csr.weights is not None else ():
        ends = f"{graph.label(arc_sources(graph)[arc])!r} to {graph.label(csr.targets[arc])!r}"
        raise InputError(
            f"for closeness no weight may be negative, and that of the edge from {ends} is; "
            "without `weighted`, every edge counts as 1"
        )
    return replace(options, weighted=weighted)


def _searched(graph: Graph, options: ClosenessOptions) -> tuple[Graph, Array]:
    """The graph to search and the sources. Each search gives distances to the vertices."""
    sources = sampled_sources(graph.num_vertices, options.samples, options.seed)
    if options.direction == "in" or not graph.directed:
        return graph, sources
    return graph.derived("closeness.reversed", graph.reversed), sources


def _from_rows(graph: Graph, options: ClosenessOptions, rows: Iterable[Array]) -> ClosenessResult:
    count = graph.num_vertices
    reached, totals = np.zeros(count, np.int64), np.zeros(count)
    for batch in rows:
        for piece in plugin.spans(len(batch), _CELLS_PER_PIECE // count + 1):
            _add_columns(batch[piece], options.harmonic, reached, totals)
        del batch
    sources = sampled_sources(count, options.samples, options.seed)
    reached[sources] -= 1  # Each reaches itself.
    scale = others_per_search(count, sources)
    if options.harmonic:
        return ClosenessResult(graph, options, totals * scale, reached)
    # Wasserman and Faust's form: the reciprocal of the mean distance, times the share reached.
    share = reached * scale / max(count - 1, 1)
    return ClosenessResult(
        graph, options, share * reached / np.where(totals > 0, totals, np.inf), reached
    )


def _add_columns(block: Array, harmonic: bool, reached: Array, totals: Array) -> None:
    """Among hop counts, the largest value of their type means that there is no path."""
    is_hops = block.dtype.kind == "u"
    none = np.iinfo(block.dtype).max if is_hops else np.inf
    found = block != none
    counts = len(block) if found.all() else found.sum(axis=0, dtype=np.int32)
    reached += counts
    if harmonic:
        lengths = np.where(found & (block > 0), block, np.float64(np.inf))
        totals += np.reciprocal(lengths, lengths).sum(axis=0)
    elif is_hops:
        totals += block.sum(axis=0, dtype=np.uint32) - (len(block) - counts) * float(none)
    else:
        totals += block.sum(axis=0, dtype=np.float64, where=found)


def _run(job: plugin.Job, graph: Graph, options: ClosenessOptions) -> ClosenessResult:
    searched, sources = _searched(graph, options)
    if len(sources) == 0:
        return _from_rows(graph, options, ())
    labels = None if len(sources) == graph.num_vertices else graph.vertices[sources]
    how: dict[str, Any] = {
        "device": job.device,
        "tuned_for": job.shape,
        "unweighted": not options.weighted,
    }

    def with_type(dtype: str | None) -> ClosenessResult:
        parts = apsp_rows(searched, labels, dtype=dtype, **how)
        return _from_rows(graph, options, map(attrgetter("distances"), parts))

    weights = graph.outgoing.weights
    if options.weighted and weights is not None:
        fractions = job.device.fp64 and bool((weights % 1).any())
        return with_type("float64" if fractions else None)
    for dtype in _HOP_TYPES:
        with suppress(HopOverflowError):
            return with_type(dtype)
    return with_type(None)


def _reference(graph: Graph, options: ClosenessOptions) -> ClosenessResult:
    from scipy.sparse.csgraph import dijkstra

    (searched, sources), count = _searched(graph, options), graph.num_vertices
    matrix = plugin.GRAPH.accept(searched).to_scipy()

    def rows() -> Iterator[Array]:
        with plugin.Progress("closeness on the host", len(sources)) as progress:
            for batch in plugin.spans(len(sources), 16 * _CELLS_PER_PIECE // max(count, 1) + 1):
                yield dijkstra(matrix, indices=sources[batch], unweighted=not options.weighted)
                progress.advance(batch.stop - batch.start)

    return _from_rows(graph, options, rows())


def _cases(seed: int) -> Iterator[plugin.Case]:
    for case in plugin.GRAPH.cases(seed):
        options = {"weighted": True, "harmonic": True, "direction": "out", "samples": 9}
        yield replace(case, options=options if case.data.weighted else {})


@plugin.hookimpl
def clgraph_algorithms() -> plugin.Algorithm[Graph, Any, ClosenessResult]:
    return plugin.Algorithm(
        name="closeness",
        summary="Closeness or harmonic centrality: how near each vertex is to the others.",
        input=plugin.GRAPH,
        options=ClosenessOptions,
        reference=_reference,
        complete=_complete,
        sample="rmat:scale=11",
        suite=(plugin.Workload("rmat:scale=10"),),
        cases=_cases,
        since=3,
        effort=plugin.graph_effort(
            lambda graph, options: (options.samples or graph.num_vertices) / 4, steps_per_level=2
        ),
    )


@plugin.hookimpl
def clgraph_variants() -> plugin.Variant:
    return plugin.Variant(
        algorithm="closeness",
        name="rows",
        summary="Adds up batches of rows from the variant of apsp that suits the graph.",
        run=_run,
        harmless_races=("test-before-claim", "falling-distance"),
    )
