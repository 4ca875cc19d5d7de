"""Counting the votes of the vertices that have many, in each kernel shape.

Each function here prepares that once, and returns what does it in one step.
"""

from collections.abc import Callable
from itertools import pairwise
from pathlib import Path
from typing import TypeAlias

import numpy as np

from clgraph import Graph
from clgraph.plugin import Array, Buffer, DeviceCsr, Job, Program, ceil_div, hub_pieces

Count: TypeAlias = Callable[[dict[str, Buffer]], None]
"""Takes the kernels' GRAPH_PARAMETERS and `new_labels`, by name."""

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
    tickets, tables = job.full(1, 0, np.uint32), job.full(cores * (count + 1), 0, np.uint32)

    def count_votes(given: dict[str, Buffer]) -> None:
        program.count_many(
            cores,
            **given,
            count=count,
            busy=busy,
            firsts=firsts,
            tasks=tasks,
            tickets=tickets,
            tables=tables,
        )

    return count_votes


def on_gpu(job: Job, graph: Graph, program: Program) -> Count:
    group, piece = program.group, _VOTES_PER_ITEM * program.group
    key = ("label-propagation.pieces", piece)
    pieces, batches = job.kept(graph, key, lambda: _pieces(job, graph, piece))
    room = int(np.diff(batches).max(initial=0))
    hub_tables, most_votes = job.full(3 * piece * room, 0, np.uint32), job.empty(room, np.uint32)
    hubs = {"pieces": pieces, "hub_tables": hub_tables, "most_votes": most_votes}

    def count_votes(given: dict[str, Buffer]) -> None:
        program.count_pieces(batches[0] * group, **given, **hubs, first_piece=0)
        for start, stop in pairwise(batches):
            items = (stop - start) * group
            job.fill(most_votes, 0)
            program.count_pieces(items, **given, **hubs, first_piece=start)
            program.elect_hubs(items, given["new_labels"], **hubs, first_piece=start)

    return count_votes


def _pieces(job: Job, graph: Graph, piece: int) -> tuple[Buffer, list[int]]:
    """Return each piece's vertex and index, with the hubs' last, and the bounds of the batches of
    hubs. A batch has about a quarter as many votes as the graph has arcs, or else one hub."""
    busy, sizes = _busy_vertices(job, graph)
    order = np.argsort(sizes > piece, kind="stable")
    pieces = hub_pieces(busy[order], sizes[order], piece)
    ends = np.append(np.flatnonzero(pieces[:, 1] == 0)[1:], len(pieces))
    bounds, batch = [int((sizes <= piece).sum())], ceil_div(len(graph.outgoing.targets), 4 * piece)
    while bounds[-1] < len(pieces):
        following, fitting = ends.searchsorted([bounds[-1], bounds[-1] + batch], side="right")
        bounds.append(int(ends[max(following, fitting - 1)]))
    return job.upload(pieces), bounds


def _busy_vertices(job: Job, graph: Graph) -> tuple[Array, Array]:
    """Return the vertices with more than a few voters, and how many each has."""
    sizes = np.diff(graph.outgoing.offsets)
    if graph.directed:
        sizes += np.diff(job.download(DeviceCsr.incoming(job, graph).offsets))
    busy = np.flatnonzero(sizes > _FEW_VOTERS[job.shape])
    return busy.astype(np.int32), sizes[busy].astype(np.int64)
