"""Counting the votes of the vertices that have many, in each kernel shape.

Each function here prepares that once, and returns what does it in one step.
"""

from collections.abc import Callable
from itertools import pairwise
from pathlib import Path
from typing import TypeAlias

import numpy as np

from clgraph import Graph
from clgraph.plugin import Array, Buffer, DeviceCsr, Job, Program, ceil_div

Count: TypeAlias = Callable[..., None]
"""Takes the kernels' GRAPH_PARAMETERS, and then the new labels."""

_FEW_VOTERS = {"cpu": 8, "gpu": 16}
_VOTES_PER_CPU_TASK = 2**14
_HIGHEST_COUNT = 2**32 - 1
_GPU_GROUP, _VOTES_PER_ITEM = 64, 16


def build(job: Job, graph: Graph) -> Program:
    return job.build(
        Path(__file__).with_name(f"votes_{job.shape}.cl"),
        _GPU_GROUP,
        DIRECTED=graph.directed,
        FEW_VOTERS=_FEW_VOTERS[job.shape],
        VOTES_PER_ITEM=_VOTES_PER_ITEM,
        HIGHEST_COUNT=f"{_HIGHEST_COUNT}u",
        **DeviceCsr.outgoing(job, graph).defines,
    )


def on_cpu(job: Job, graph: Graph, program: Program) -> Count:
    def plan() -> tuple[Buffer, Buffer]:
        busy, sizes = _busy_vertices(job, graph)
        marks = np.arange(0, sizes.sum(), _VOTES_PER_CPU_TASK)
        firsts = np.unique(np.r_[(sizes.cumsum() - sizes).searchsorted(marks), len(busy)])
        return job.upload(busy), job.upload(firsts.astype(np.int32))

    busy, firsts = job.kept(graph, "label-propagation.tasks", plan)
    count, tasks = graph.num_vertices, firsts.size - 1
    # Each core has a counter per vertex, and together they must not outweigh the arcs.
    cores = min(job.device.compute_units, tasks, 2 + len(graph.outgoing.targets) // max(count, 1))
    scratch = job.full(1, 0, np.uint32), job.full(cores * (count + 1), 0, np.uint32)
    return lambda *given: program.count_many(cores, *given, count, busy, firsts, tasks, *scratch)


def on_gpu(job: Job, graph: Graph, program: Program) -> Count:
    group, piece = program.group, _VOTES_PER_ITEM * program.group
    key = ("label-propagation.pieces", piece)
    pieces, batches = job.kept(graph, key, lambda: _pieces(job, graph, piece))
    room = int(np.diff(batches).max(initial=0))
    hub_tables, most_votes = job.full(3 * piece * room, 0, np.uint32), job.empty(room, np.uint32)

    def count(*given: Buffer) -> None:
        program.count_pieces(batches[0] * group, *given, pieces, 0, hub_tables, most_votes)
        for start, stop in pairwise(batches):
            job.fill(most_votes, 0)
            hubs = (pieces, start, hub_tables, most_votes)
            program.count_pieces((stop - start) * group, *given, *hubs)
            program.elect_hubs((stop - start) * group, given[-1], *hubs)

    return count


def _pieces(job: Job, graph: Graph, piece: int) -> tuple[Buffer, list[int]]:
    """Return each piece's vertex and index, with the hubs' last, and the bounds of the batches of
    hubs. A batch has about a quarter as many votes as the graph has arcs, or else one hub."""
    busy, sizes = _busy_vertices(job, graph)
    order = np.argsort(sizes > piece, kind="stable")
    busy, shares = busy[order], -(-sizes[order] // piece)
    ends = shares.cumsum()
    indices = np.arange(shares.sum()) - (ends - shares).repeat(shares)
    bounds, batch = [int((shares == 1).sum())], ceil_div(len(graph.outgoing.targets), 4 * piece)
    while bounds[-1] < len(indices):
        following, fitting = ends.searchsorted([bounds[-1], bounds[-1] + batch], side="right")
        bounds.append(int(ends[max(following, fitting - 1)]))
    return job.upload(np.c_[busy.repeat(shares), indices].astype(np.uint32)), bounds


def _busy_vertices(job: Job, graph: Graph) -> tuple[Array, Array]:
    """Return the vertices with more than a few voters, and how many each has."""
    sizes = np.diff(graph.outgoing.offsets)
    if graph.directed:
        sizes += np.diff(job.download(DeviceCsr.incoming(job, graph).offsets))
    busy = np.flatnonzero(sizes > _FEW_VOTERS[job.shape])
    return busy.astype(np.int32), sizes[busy].astype(np.int64)
