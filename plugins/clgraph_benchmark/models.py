"""The least work that each workload needs, and so the least time that a device's ceilings allow.

docs/benchmark.md states the models. Each counts only what the method cannot avoid.
"""

import copy
from dataclasses import dataclass
from typing import Any

import numpy as np

import clgraph
from clgraph import Device, Graph
from clgraph.plugin import Array, built_in_name
from clgraph.plugin.measure import Measurement
from clgraph_benchmark.ceilings import Ceilings
from clgraph_benchmark.suite import BETWEENNESS_SOURCES, PROPAGATION_STEPS, Workload

_WORD = 4
_CACHED = 0  # The size of a table whose reads stay in the nearest cache.
# The share of the vertices over which reads are spread. In a power-law graph most go to the hubs,
# and in the other kinds to nearby vertices.
_SPREAD = {"uniform": 1, "power-law": 1 / 16}


@dataclass(frozen=True)
class Demand:
    streamed: float = 0
    """Bytes that are read or written in order, over all passes."""
    footprint: float = 0
    """The bytes of one pass."""
    gathers: float = 0
    table: float = 0
    """The bytes over which the gathers are spread."""
    atomics: float = 0
    relaxations: float = 0


def binding(demand: Demand, cell: Measurement, ceilings: Ceilings) -> tuple[str, float]:
    """Return the ceiling that needs the most time, and that time as a share of the run's."""
    launches, up, down = (
        cell.counters.get(n, 0) for n in ("launches", "bytes_to_device", "bytes_from_device")
    )
    seconds = {
        "streaming": demand.streamed / ceilings.for_size(ceilings.streaming, demand.footprint),
        "gathers": demand.gathers / ceilings.for_size(ceilings.gathers, demand.table),
        "atomics": demand.atomics / ceilings.atomics,
        "min-plus": demand.relaxations / ceilings.relaxations,
        "launches": launches / ceilings.launches,
        "transfers": 0
        if ceilings.shared_memory
        else max(up / ceilings.upload, down / ceilings.download),
    }
    name = max(seconds, key=seconds.__getitem__)
    return name, seconds[name] / cell.times().median


def demand_of(
    workload: Workload, data: Any, cell: Measurement, device: Device, reach: float
) -> Demand:
    """`reach` is the number of edges that a search from the suite's sources meets."""
    if workload.kind in ("dense", "matrices", "blocks"):
        return Demand(relaxations=float(cell.work or 0))
    if workload.kind == "keys":  # The keys are read and written at least twice.
        return Demand(4 * data.nbytes, data.nbytes)
    count, arcs = data.num_vertices, len(data.outgoing.targets)
    if workload.algorithm == "apsp":
        return Demand(_WORD * count**2, _WORD * count**2)

    spread = _SPREAD.get(workload.kind, 0)
    words, bits = spread * _WORD * count, spread * count / 8
    reached = reach * (1 if data.directed else 2)

    def passes(
        number: float, size: float, table: float, width: int = _WORD, atomics: float = 0
    ) -> Demand:
        return Demand(number * width * size, width * size, number * size, table, atomics)

    match workload.algorithm:
        case "bfs":  # It may skip nearly every arc.
            return passes(1, count, bits, 2 * _WORD)
        case "components" if not data.directed:
            return passes(1, count, words, 3 * _WORD)
        case "sssp":
            return passes(1, reached, words, 2 * _WORD)
        case "pagerank":
            sweeps = (cell.work or 0) / arcs
            return passes(sweeps, arcs, _CACHED if cell.ran == "blocked" else words)
        case "label-propagation":
            return passes(PROPAGATION_STEPS, arcs * (1 + data.directed), words)
        case "betweenness":
            return passes(BETWEENNESS_SOURCES, reached, bits)
        case "core-number":
            degrees = _simple(data)[0]
            cores = clgraph.run(built_in_name("core-number"), copy.copy(data), device).cores
            return passes(1, float(degrees.sum()), words, atomics=float((degrees - cores).sum()))
        case "triangles" | "clustering":
            higher = _simple(data)[1]
            pairs, size = float(higher @ (higher - 1) / 2), _WORD * float(higher.sum())
            return Demand(size, size, pairs, _CACHED)
    return passes(1, arcs, words)


def _simple(graph: Graph) -> tuple[Array, Array]:
    """Each vertex's distinct neighbours, and how many of them come later in order of degree."""

    def count() -> tuple[Array, Array]:
        csr, size = graph.outgoing, graph.num_vertices
        if graph.directed:
            sources = np.arange(size, dtype=np.int32).repeat(np.diff(csr.offsets))
            csr = Graph.from_edges(sources, csr.targets, None, False, size).outgoing
        ranks = np.diff(csr.offsets).astype(np.int64) * size + np.arange(size)
        degrees, higher = np.zeros((2, size), np.int64)
        for sources, arcs in csr.blocks():
            first, own, other = sources[0], ranks[sources], ranks[csr.targets[arcs]]
            for total, wanted in ((degrees, other != own), (higher, other > own)):
                total[first : sources[-1] + 1] += np.bincount(sources - first, wanted).astype(int)
        return degrees, higher

    return graph.derived("benchmark.simple", count)
