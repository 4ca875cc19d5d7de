"""What the estimates cannot tell, a long run finds out on a few rows."""

from typing import Any

import numpy as np

import clgraph
from clgraph import Device, DeviceError, Graph
from clgraph.plugin import fingerprint
from clgraph_shortest_paths.all_pairs.estimates import TASK_SOURCES, RowChoice, grouped_sources
from clgraph_shortest_paths.all_pairs.problem import ApspOptions

# A trial takes at most one in this many of the run's rows.
_ROWS_PER_TRIAL_ROW = 12
# A shorter run would not repay loading the second variant's kernels.
_LEAST_NANOSECONDS = 5e8
_ROWS_PER_CORE_ALONE = 16
_GPU_TASKS = 8
_SAMPLED_SOURCES = 3


def by_trial(
    graph: Graph, options: ApspOptions, device: Device, estimate: RowChoice
) -> tuple[str, str] | None:
    """The quicker variant and the reason, or None if a trial is not worth its time."""
    if estimate.rival is None:
        return None
    variants = (estimate.variant, estimate.rival)
    tasks = device.compute_units if device.shape == "cpu" else _GPU_TASKS
    width = max(TASK_SOURCES.get(variant, 0) for variant in variants)
    short = estimate.cost < _LEAST_NANOSECONDS * tasks
    if short or options.shape(graph)[0] < _ROWS_PER_TRIAL_ROW * width * tasks:
        return None

    def seconds_per_row(variant: str) -> float:
        sources = grouped_sources(graph, options, device, width)[: width * tasks]
        if variant not in TASK_SOURCES:
            sources = sources[:: max(len(sources) // (_ROWS_PER_CORE_ALONE * tasks), 1)]
        asked: dict[str, Any] = {
            "sources": graph.vertices[sources],
            "targets": None if options.targets is None else graph.vertices[options.targets],
            "cutoff": options.cutoff,
            "unweighted": options.unweighted,
            "predecessors": options.predecessors,
            "memory_limit": options.memory_limit,
        }
        try:
            timings = clgraph.run("apsp", graph, device, variant, **asked).timings
        except DeviceError:  # If neither can run, the real run reports why.
            return float("inf")
        return float(timings["compute"] + timings["transfer"]) / len(sources)

    lists = (options.rows(graph), options.columns(graph))
    run = (*map(fingerprint, lists), options.cutoff, options.unweighted, options.predecessors)
    key = ("shortest-paths.trial", device, variants, run)
    best = graph.derived(key, lambda: min(variants, key=seconds_per_row))
    return best, f"it was quicker than {variants[variants[0] == best]} on a trial batch"


def share_searched(graph: Graph, options: ApspOptions, device: Device) -> float:
    """About what share of the graph a search covers before it has reached all the targets."""
    sources, shares = options.rows(graph), []
    for source in graph.vertices[sources[:: len(sources) // _SAMPLED_SOURCES + 1]]:
        hops = clgraph.run("bfs", graph, device, source=[source]).distances
        own = hops[options.columns(graph)]
        farthest = own.max() if own.min() >= 0 else graph.num_vertices
        shares.append(np.count_nonzero((hops >= 0) & (hops <= farthest)) / graph.num_vertices)
    return float(np.mean(shares))
