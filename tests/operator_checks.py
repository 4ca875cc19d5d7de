"""One check per operator, against NumPy and SciPy. Each takes a job and a graph.

tests/ops runs them on the devices, and tests/kernels runs them on small graphs under Oclgrind.
"""

import copy
from functools import partial
from pathlib import Path

import numpy as np
from numpy.testing import assert_array_equal
from scipy.sparse import csgraph

import clgraph
import edge_operator_checks
from clgraph.graph.csr import Csr
from clgraph.plugin import DeviceCsr, Operators

KERNELS = Path(__file__).with_name("ops")
C_TYPES = {"int32": "int", "uint32": "uint", "float32": "float", "float64": "double"}


def uneven(count, hub, wide=False):
    """A directed graph with loops, empty rows, a tail, and a hub in each direction."""
    rng = np.random.default_rng(count)
    body = count - count // 8
    sources, targets = rng.integers(0, body, (2, 2 * count))
    spokes, tail = rng.permutation(body)[:hub], np.arange(body - 1, count - 3)
    sources = np.r_[sources, 0, 3, 0 * spokes + 2, spokes, tail]
    targets = np.r_[targets, 2, 3, spokes, 0 * spokes + 4, tail + 1]
    weights = rng.integers(0, 30, len(sources))
    graph = clgraph.Graph.from_edges(sources, targets, weights, vertices=count)
    if wide:
        csr, graph = graph.outgoing, copy.copy(graph)
        graph._csr = Csr(csr.offsets.astype(np.int64), csr.targets, csr.weights)
    return graph


def rows_of(csr):
    return np.repeat(np.arange(len(csr.offsets) - 1), np.diff(csr.offsets))


def prepared(job, graph, file="functions.cl", dtype=None, small_step=None):
    arcs = DeviceCsr.outgoing(job, graph, dtype)
    typed = {"NUMBER": C_TYPES[dtype]} if dtype else {}
    program = job.build(KERNELS / file, **arcs.defines, **typed)
    return Operators(job, graph, small_step), arcs, program


def frontier_forms(job, graph):
    ops, chosen = Operators(job, graph), np.arange(0, graph.num_vertices, 3)
    frontier = ops.frontier(np.r_[chosen[::-1], chosen])
    bits = np.unpackbits(job.download(frontier.bits).view(np.uint8), bitorder="little")
    assert_array_equal(np.flatnonzero(bits), chosen)
    assert_array_equal(ops.frontier_from_bits(frontier.bits).to_array(), chosen)
    part = ops.frontier_from_queue(frontier.queue, len(chosen) // 2)
    assert_array_equal(part.to_array(), chosen[: len(chosen) // 2])
    assert not ops.frontier([])


def for_each_vertex(job, graph):
    ops, _, program = prepared(job, graph)
    every, values = np.arange(graph.num_vertices), job.full(graph.num_vertices, 0, np.int32)
    ops.for_each(program.add_to, 1, values)
    ops.for_each(program.add_to, 10, values, among=ops.frontier(every[::3]))
    ops.for_each(program.add_to, 100, values, among=ops.frontier([]))
    assert_array_equal(job.download(values), every + 1 + (every + 10) * (every % 3 == 0))


def filter_vertices(job, graph):
    ops, _, program = prepared(job, graph)
    every, calls = np.arange(graph.num_vertices), job.full(graph.num_vertices, 0, np.int32)
    even = ops.filter(program.is_multiple, 2, calls)
    sixth = ops.filter(program.is_multiple, 3, calls, among=even)
    assert_array_equal(even.to_array(), every[::2])
    assert_array_equal(sixth.to_array(), every[::6])
    assert_array_equal(job.download(calls), 2 - every % 2)


def push_and_pull(job, graph):
    """Each edge of the frontier is visited exactly once, with the right ends."""
    every = np.arange(graph.num_vertices)
    for pull, small_step, chosen in ((0, 0, None), (0, 2**20, every[::2]), (1, 9, every[::2])):
        ops, arcs, program = prepared(job, graph, small_step=small_step)
        csr = graph.incoming if pull else graph.outgoing
        ends = np.c_[rows_of(csr), csr.targets][:, :: -1 if pull else 1]
        wanted = np.isin(ends[:, 0], every if chosen is None else chosen)
        how = {}
        if pull:
            arcs, how = DeviceCsr.incoming(job, graph), {"pull": True}
            how["among"] = ops.frontier(every[every % 7 > 0])
            wanted &= ends[:, 1] % 7 > 0
        calls, seen = job.full(len(ends), 0, np.int32), job.full(ends.size, 0, np.int32)
        frontier = None if chosen is None else ops.frontier(chosen)
        found = ops.advance(program.record, arcs, frontier, calls, seen, **how)
        accepted = np.unique(ends[wanted & (ends[:, 1] % 2 == 0), 1])
        assert_array_equal(job.download(calls), wanted)
        assert_array_equal(job.download(seen).reshape(-1, 2)[wanted], ends[wanted])
        assert_array_equal(found.to_array(), accepted)
    early = ops.advance(program.record, arcs, frontier, calls, seen, stop_at_first=True, **how)
    assert_array_equal(early.to_array(), accepted)


def until_empty(job, graph):
    if not graph.num_vertices:
        return
    hops = csgraph.dijkstra(graph.to_scipy(), indices=0, unweighted=True)
    levels, degrees = np.where(hops < np.inf, hops, -1), np.diff(graph.outgoing.offsets)
    for small_step, distinct in ((0, True), (40, False), (2**20, True)):
        ops, arcs, program = prepared(job, graph, small_step=small_step)
        found = job.copy_of(np.where(levels == 0, 0, -1).astype(np.int32))
        search, frontier, steps = (program.reach, arcs), ops.frontier([0]), 0
        for limit in ({"max_steps": 0}, {"max_steps": 1}, {"max_edges": 0}):
            done = ops.advance_until_empty(*search, frontier, found, distinct=distinct, **limit)
            assert done.steps <= 1 or not degrees[levels == steps + 1].any()
            frontier, steps = done.frontier, steps + done.steps
            assert_array_equal(frontier.to_array(), np.flatnonzero(levels == steps))
            assert done.edges == degrees[levels == steps].sum()
        done = ops.advance_until_empty(*search, frontier, found, distinct=distinct)
        assert_array_equal(job.download(found), levels)
        assert (steps + done.steps, len(done.frontier)) == (levels.max() + 1, 0)
        assert (done.added, done.visited) == (
            (levels > steps).sum(),
            degrees[levels >= steps].sum(),
        )


DIRECTIONS = [{"alpha": 0}, {"alpha": 10**9, "beta": 10**9}, {"alpha": 6, "beta": 3}]


def searches(job, graph):
    """In either direction, each vertex is claimed at its level, by an arc that leads to it."""
    if not graph.num_vertices:
        return
    graph, count = copy.copy(graph), graph.num_vertices
    hops = csgraph.dijkstra(graph.to_scipy(), indices=0, unweighted=True)
    levels, rows = np.where(hops < np.inf, hops, -1), rows_of(graph.outgoing)
    found, by_arc = job.empty(count, np.int32), job.empty(count, np.int32)
    # Later traversals have the transpose and the hints.
    for small_step, how in zip((0, 0, 2**20, 0), (DIRECTIONS[1], *DIRECTIONS), strict=True):
        ops, arcs, program = prepared(job, graph, small_step=small_step)
        search = partial(ops.traverse, program.claim, arcs, ops.frontier([0]), found, by_arc, **how)
        done = search(distinct=not small_step)
        assert_array_equal(job.download(found), levels)
        assert (done.steps, done.added, len(done.frontier)) == (
            levels.max() + 1,
            sum(levels > 0),
            0,
        )
        taken = job.download(by_arc)[levels > 0]
        assert_array_equal(graph.outgoing.targets[taken], np.flatnonzero(levels > 0))
        assert_array_equal(levels[rows[taken]], levels[levels > 0] - 1)
        for limit in ({"max_steps": 2}, {"until": int(np.argmax(levels == 2))}):
            if levels.max() >= 2:
                assert_array_equal(search(**limit).frontier.to_array(), np.flatnonzero(levels == 2))
                assert_array_equal(job.download(found), np.where(levels <= 2, levels, -1))


def every_edge_once(job, graph):
    """A vertex that stays wanted gets each edge from the frontier once, hinted or not."""
    graph, every = copy.copy(graph), np.arange(graph.num_vertices)
    rows, targets = rows_of(graph.outgoing), graph.outgoing.targets
    wanted = (rows % 5 > 0) & (targets % 3 > 0)
    for how in (DIRECTIONS[0], DIRECTIONS[1], DIRECTIONS[1], DIRECTIONS[1]):
        ops, arcs, program = prepared(job, graph, small_step=0)
        calls, frontier = job.full(len(rows), 0, np.int32), ops.frontier(every[every % 5 > 0])
        done = ops.traverse(program.count, arcs, frontier, calls, max_steps=1, **how)
        assert_array_equal(job.download(calls), wanted)
        assert_array_equal(done.frontier.to_array(), np.unique(targets[wanted]))


def least_keys(job, graph, dtype="float32"):
    if graph.num_vertices < 3:
        return
    each = csgraph.dijkstra(graph.to_scipy(), indices=[0, 2])
    nowhere = np.inf if dtype[0] == "f" else np.iinfo(dtype).max
    for width, small_step, starts in ((None, 2**20, None), (0, 0, [9, 4, 7]), (10**6, 0, 3)):
        ops, arcs, program = prepared(job, graph, "typed.cl", dtype, small_step)
        keys = job.empty(graph.num_vertices, dtype)
        how = {"width": width, "starts": starts}
        done = ops.relax(program.lengthen, arcs, [2, 0, 2], keys, arcs.weights, **how)
        expected = (each + ([[4], [7]] if width == 0 else starts or 0)).min(axis=0)
        assert_array_equal(job.download(keys), np.where(expected < np.inf, expected, nowhere))
        assert done.limit >= expected[expected < np.inf].max()


def least_keys_from_each_source(job, graph):
    if graph.num_vertices < 3 or job.shape != "gpu":
        return
    sources, goals = np.array([2, 0, 2], np.uint32), np.array([1, 2], np.uint32)
    expected = csgraph.dijkstra(graph.to_scipy(), indices=sources)
    ops, arcs = Operators(job, graph), DeviceCsr.outgoing(job, graph, "float32")
    program = job.build(KERNELS / "typed.cl", **arcs.defines, NUMBER="float", RELAX_EACH=1)
    for until, final in ((None, slice(None)), (job.upload(goals), goals)):
        keys = job.full(expected.size, np.inf, np.float32)
        ops.relax_each(program.lengthen, arcs, job.upload(sources), keys, arcs.weights, until=until)
        assert_array_equal(job.download(keys).reshape(expected.shape)[:, final], expected[:, final])


def in_order(job, graph, dtype="int32"):
    """With no width, each vertex is expanded when the limit is exactly its key."""
    ops, arcs, program = prepared(job, graph, "typed.cl", dtype, small_step=20)
    choices = {"i": [-(2**31), -5, 0, 1, 2, 2**31 - 1], "u": [0, 1, 7, 2**31, 2**32 - 1]}
    choices["f"] = [-np.inf, -2.5, -0.0, 0.0, 2**-100, 1, 1 + 2**-23, 2**100, np.inf]
    keys = np.resize(np.array(choices[dtype[0]], dtype), graph.num_vertices)
    limits = job.full(arcs.targets.size, 99, dtype)
    done = ops.advance_in_order(program.note, arcs, None, job.copy_of(keys), limits)
    assert_array_equal(job.download(limits), keys[rows_of(graph.outgoing)])
    assert (done.steps, done.visited) == (len(np.unique(keys)), arcs.targets.size)


def shortest_paths(job, graph, dtype="float32"):
    if not graph.num_vertices:
        return
    expected = csgraph.dijkstra(graph.to_scipy(), indices=0)
    for width, small_step in ((0, 2**20), (2, 0)):
        ops, arcs, program = prepared(job, graph, "floats.cl", dtype, small_step)
        found = job.copy_of(np.r_[0, np.full(graph.num_vertices - 1, np.inf)].astype(dtype))
        start = ops.frontier([0])
        ops.advance_in_order(program.relax, arcs, start, found, arcs.weights, width=width)
        assert_array_equal(job.download(found), expected)


def float_atomics(job, graph, dtype="float32"):
    _, _, program = prepared(job, graph, "floats.cl", dtype)
    for shift in (-1, 3):
        values = (np.arange(graph.num_vertices)[::-1] % 9 / 4 + shift).astype(dtype)
        found = job.copy_of(np.array([0, np.inf], dtype))
        program.accumulate(len(values), job.upload(values), len(values), found)
        assert job.read(found) == [values.sum(), values.min(initial=np.inf)]


def reduce_neighbours(job, graph, dtype="int32"):
    ops, arcs, program = prepared(job, graph, "typed.cl", dtype)
    csr, rows = graph.outgoing, rows_of(graph.outgoing)
    terms = ((1 if csr.weights is None else csr.weights) + rows % 3 + csr.targets % 5).astype(dtype)
    ends = (-np.inf, np.inf) if dtype[0] == "f" else (np.iinfo(dtype).min, np.iinfo(dtype).max)
    ways = (("sum", np.add, 0), ("min", np.minimum, ends[1]), ("max", np.maximum, ends[0]))
    for how, combine, identity in ways:
        expected = np.full(graph.num_vertices, identity, dtype)
        combine.at(expected, rows, terms)
        found = job.empty(graph.num_vertices, dtype)
        ops.reduce_neighbours(program.term, arcs, found, arcs.weights, how=how)
        assert_array_equal(job.download(found), expected)


def masks_and_best_arcs(job, graph, dtype="int32"):
    ops, arcs, program = prepared(job, graph, "typed.cl", dtype)
    csr, rows, count = graph.outgoing, rows_of(graph.outgoing), graph.num_vertices
    terms = (1 if csr.weights is None else csr.weights) + rows % 3 + csr.targets % 5
    chosen = np.flatnonzero(np.arange(count) % 70 % 3 != 1)
    found, among = job.full(count, 99, dtype), ops.frontier(chosen)
    ops.reduce_neighbours(program.term, arcs, found, arcs.weights, among=among)
    expected = np.full(count, 99.0)
    expected[chosen] = np.bincount(rows, terms, count)[chosen]
    assert_array_equal(job.download(found), expected)
    for how, sign, mask in (("min", 1, among), ("max", -1, None)):
        best = job.full(count, -7, csr.offsets.dtype)
        given = {"how": how, "among": mask, "best_arcs": best}
        ops.reduce_neighbours(program.term, arcs, found, arcs.weights, **given)
        firsts = np.append(np.lexsort((sign * terms, rows)), 0)[csr.offsets[:-1]]
        expected = np.where(np.diff(csr.offsets), firsts, -1)
        expected[np.setdiff1d(range(count * (mask is not None)), chosen).astype(int)] = -7
        assert_array_equal(job.download(best), expected)


def sum_scan_and_compact(job, graph, dtype="int32"):
    ops, values = Operators(job, graph), (graph.outgoing.targets % 11 - 5).astype(dtype)
    sent, running = job.upload(values), np.append(0, values.cumsum(dtype=np.float64))
    assert ops.sum(sent) == running[-1]
    assert_array_equal(job.download(ops.scan(sent)), running)
    for flags in (values > 0, values > 9):
        assert_array_equal(job.download(ops.compact(sent, job.upload(flags))), values[flags])


def sort_segments(job, graph, dtype="int32"):
    ops, csr = Operators(job, graph), graph.outgoing
    keys = np.random.default_rng(1).integers(-40, 40, len(csr.targets)).astype(dtype)
    if dtype[0] == "f":
        keys[::9] = np.nan
    order, offsets = np.lexsort((keys, rows_of(csr))), job.upload(csr.offsets)
    places = job.upload(np.arange(len(keys), dtype=np.float64))
    found, moved = ops.sort_segments(job.upload(keys), offsets, places)
    assert_array_equal(job.download(moved), order)
    assert_array_equal(job.download(found), keys[order])
    assert_array_equal(job.download(ops.sort_segments(job.upload(keys), offsets)), keys[order])


def views(job, graph):
    graph = copy.copy(graph)  # It keeps what is built, and each shape must build its own.
    csr, count = graph.incoming, graph.num_vertices
    incoming = DeviceCsr.incoming(job, graph, np.float32)
    assert_array_equal(job.download(incoming.targets), csr.targets)
    assert_array_equal(job.download(incoming.weights), 1 if csr.weights is None else csr.weights)
    assert DeviceCsr.incoming(job, graph).targets is incoming.targets

    pairs = np.c_[rows_of(csr), csr.targets]
    pairs = np.unique(np.r_[pairs, pairs[:, ::-1]], axis=0)
    pairs = pairs[pairs[:, 0] != pairs[:, 1]]
    simple = DeviceCsr.simple_undirected(job, graph)
    assert_array_equal(job.download(simple.offsets), pairs[:, 0].searchsorted(range(count + 1)))
    assert_array_equal(job.download(simple.targets), pairs[:, 1])
    assert DeviceCsr.simple_undirected(job, graph) is simple


TRAVERSALS = [push_and_pull, until_empty, in_order, shortest_paths]
TRAVERSALS += [searches, every_edge_once, least_keys]
CHECKS = [frontier_forms, for_each_vertex, filter_vertices]
CHECKS += [*TRAVERSALS, least_keys_from_each_source]
CHECKS += [float_atomics, reduce_neighbours, sum_scan_and_compact, sort_segments, views]
CHECKS += [masks_and_best_arcs, *edge_operator_checks.CHECKS]
