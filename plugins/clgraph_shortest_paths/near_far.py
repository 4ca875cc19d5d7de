"""`near-far`: distances from one source or several, a band of distances at a time.

From Davidson, Baxter, Garland and Owens, "Work-efficient parallel GPU methods for single-source
shortest paths" (IPDPS 2014). The band's width adapts on the device, so there is no delta to choose.
"""

from pathlib import Path
from typing import Any

import numpy as np

from clgraph import Graph
from clgraph.plugin import Array, Job, Tunable, Variant
from clgraph_shortest_paths.cycles import potentials_from
from clgraph_shortest_paths.reweighted import lifted_weights, reweighted
from clgraph_shortest_paths.single_source import SsspOptions, SsspResult
from clgraph_shortest_paths.storage import Exactness, exactly

_STATE_WORDS, _RELAX = 16, 1
_GROUPS_PER_UNIT = 16
_PARENT_SPAN = 256


def _run(job: Job, graph: Graph, options: SsspOptions) -> SsspResult:
    heights = potentials_from(graph, options.sources) if options.weights.negative else None

    def attempt(dtype: np.dtype[Any], exactness: Exactness) -> SsspResult:
        if graph.num_vertices == 0:
            return SsspResult(graph, options, np.empty(0, dtype), np.empty(0, np.int32))
        distances, parents = _search(job, graph, options, dtype, heights)
        if heights is not None:
            distances = (distances + heights).astype(dtype)
        exactness.check(distances)
        return SsspResult(graph, options, distances, parents)

    return exactly(graph, options, attempt)


def _search(
    job: Job, graph: Graph, options: SsspOptions, dtype: np.dtype[Any], heights: Array | None
) -> tuple[Array, Array | None]:
    arcs = reweighted(job, graph, options.weights, dtype, heights=heights)
    count, sources, kind = graph.num_vertices, options.sources, arcs.weights.dtype
    cpu, units = job.shape == "cpu", job.device.compute_units
    file = Path(__file__).with_name(f"near_far_{job.shape}.cl")
    program = job.build(file, 1 if cpu else 256, **arcs.defines)
    wide = units if cpu else units * _GROUPS_PER_UNIT * program.group

    first = np.zeros(_STATE_WORDS, np.uint32)
    first[:2] = _RELAX, len(sources)
    delta = job.kept(graph, "shortest-paths.delta", lambda: _least_delta(graph))
    first.view(np.float32)[2:5] = delta, delta / 2, -delta
    state, distances = job.copy_of(first), job.full(count, np.inf, kind)
    lists = job.full(5 * count, 0, np.uint32)
    starts = (np.zeros(len(sources)) if heights is None else 0.0 - heights[sources]).astype(kind)
    seeds = (job.upload(sources), job.upload(starts), len(sources))
    program.seed(len(sources), *seeds, count, distances, lists)

    search, steps = (*arcs.arguments, count, distances, lists, state), 1
    while job.read(state)[0]:
        for _ in range(steps):
            program.small_steps(program.group, *search)
            program.wide_step(wide, *search)
        steps = min(2 * steps, 8)
    if not options.parents:
        return job.take(distances), None

    chosen, groups = job.full(count, -1, np.int32), -(-count // _PARENT_SPAN)
    team = min(program.group, 8)
    program.choose_parents(groups * program.group, *search, _PARENT_SPAN, team, chosen)
    found, parents = job.take(distances), job.take(chosen)
    roots = sources[found[sources] == starts]
    parents[roots] = -1
    orphans = (parents < 0) & (found < np.inf)
    orphans[roots] = False
    if orphans.any():
        weights = lifted_weights(graph, options.weights, kind, False, heights)
        _adopt(graph, weights, found, parents, orphans)
    return found, parents


def _least_delta(graph: Graph) -> float:
    """About the lightest edge of the vertex that a typical edge leads to."""
    csr = graph.outgoing
    degrees = np.diff(csr.offsets).astype(np.float64)
    sample = np.ones(1) if csr.weights is None else csr.weights[:: len(csr.weights) // 1024 + 1]
    sample = np.abs(sample[np.isfinite(sample) & (sample != 0)])
    if len(sample) == 0 or len(csr.targets) == 0:
        return 1.0
    delta = 2 * np.median(sample) * degrees.sum() / (degrees @ degrees)
    return float(np.clip(max(delta, sample.min()), 1e-30, 1e30))


def _adopt(graph: Graph, weights: Array, distances: Array, parents: Array, orphans: Array) -> None:
    """Vertices reached only along edges that add nothing get parents breadth first, so that no
    path can loop."""
    from scipy.sparse import csgraph, csr_array

    csr, count, ties = graph.outgoing, graph.num_vertices, []
    for tails, arcs in csr.blocks():
        heads = csr.targets[arcs]
        tight = orphans[heads] & (distances[tails] + weights[arcs] == distances[heads])
        ties.append(np.stack([tails[tight], heads[tight]]))
    tails, heads = np.concatenate(ties, axis=1)
    anchors = np.unique(tails[~orphans[tails]])
    tails, heads = np.append(tails, np.full(len(anchors), count)), np.append(heads, anchors)
    plateau = csr_array((np.ones(len(tails)), (tails, heads)), shape=(count + 1, count + 1))
    parents[orphans] = csgraph.breadth_first_order(plateau, count)[1][:count][orphans]


VARIANT = Variant(
    algorithm="sssp",
    name="near-far",
    summary="A near queue and a far pile, with an adaptive band. Tuned for CPUs and GPUs.",
    run=_run,
    harmless_races=("falling-distance",),
    tunables={"small_step": Tunable(16384, "Steps with fewer edges run on one compute unit.", 0)},
)
