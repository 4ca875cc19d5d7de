"""Which variant `auto` runs, and why."""

from clgraph import Device, Graph
from clgraph.plugin import Estimate
from clgraph_pagerank.blocked.variant import choose_power_iteration
from clgraph_pagerank.gauss_seidel.variant import can_converge
from clgraph_pagerank.locality import far_share
from clgraph_pagerank.problem import PagerankOptions

_USUAL_SWEEPS = 20
# A run that is allowed fewer sweeps than this will most likely be cut short.
_FEWEST_SWEEPS = 8
# Cache blocking can beat sweeps once the scores are this many times the size of a core's cache.
_FAR_BEYOND_CACHE = 4
# With this many edges per vertex and no locality, the power iteration needs few steps itself.
_WELL_MIXED_DEGREE = 24


def choose(graph: Graph, options: PagerankOptions, device: Device) -> tuple[str, str, float]:
    """Return the variant, the reason, and a rough time with which others' estimates compete."""
    sweeps = _USUAL_SWEEPS if options.iterations is None else options.iterations
    work = sweeps * (4 * graph.num_vertices + len(graph.outgoing.targets))
    return *_best_built_in(graph, options, device), Estimate.of_work(work, device).seconds


def _best_built_in(graph: Graph, options: PagerankOptions, device: Device) -> tuple[str, str]:
    if not can_converge(options) or options.max_iterations < _FEWEST_SWEEPS:
        return choose_power_iteration(graph, options, device)
    count, arcs = graph.num_vertices, len(graph.outgoing.targets)
    large = device.shape == "cpu" and 4 * count > _FAR_BEYOND_CACHE * device.core_cache
    if large and arcs >= _WELL_MIXED_DEGREE * count and far_share(graph, 2**16) > 0.8:
        return "blocked", "with so many scattered edges, cache blocking saves more than sweeps do"
    return "gauss-seidel", "it converges in the fewest sweeps"
