"""The checks of the operators on edges, pairs, keys and whole graphs, as in operator_checks.py."""

import copy
from collections import Counter
from pathlib import Path

import numpy as np
from numpy.testing import assert_array_equal
from scipy.sparse import csgraph

from clgraph.graph.csr import arc_sources
from clgraph.plugin import DeviceCsr, DeviceGraph, KeySums, Operators, PortableRandom, edge_ends

KERNELS = Path(__file__).with_name("ops")


def prepared(job, graph):
    arcs = DeviceCsr.outgoing(job, graph)
    return Operators(job, graph), arcs, job.build(KERNELS / "edges.cl", **arcs.defines)


def edges_and_ranges(job, graph):
    ops, arcs, program = prepared(job, graph)
    seen, size = job.full(2 * arcs.targets.size, 0, np.int32), arcs.targets.size
    ops.for_each_edge(program.note, arcs, seen)
    expected = np.c_[arc_sources(graph.outgoing), graph.outgoing.targets] + 1
    assert_array_equal(job.download(seen).reshape(-1, 2), expected)
    even = ops.filter(program.is_multiple, 2, among=range(size))
    sixth = ops.filter(program.is_multiple, 3, among=even)
    assert_array_equal(sixth.to_array(), np.arange(0, size, 6))


def union_find(job, graph):
    (ops, arcs, program), count = prepared(job, graph), graph.num_vertices
    parents = job.copy_of(np.arange(count, dtype=np.int32))
    joined = job.empty(arcs.targets.size, np.int32)
    ops.for_each_edge(program.join, arcs, parents, joined)
    ops.for_each(program.flatten, parents)
    sets, labels = csgraph.connected_components(graph.to_scipy(), directed=False)
    assert_array_equal(job.download(parents), np.unique(labels, return_index=True)[1][labels])
    assert ops.sum(joined) == count - sets


def random_numbers_and_orders(job, graph):
    (ops, _, program), seed = prepared(job, graph), 2**63 + graph.num_vertices
    drawn = [job.empty(40, dtype) for dtype in (np.uint64, np.int32, np.float32)]
    ops.for_each(program.draw, seed, *drawn, among=range(40))
    words = PortableRandom(seed).integers(0, 2**64, 40, np.uint64).tolist()
    assert job.read(drawn[0]) == words
    assert job.read(drawn[1]) == [(word >> 32) * 6 >> 32 for word in words]
    assert job.read(drawn[2]) == [(word >> 40) / 2**24 for word in words]

    floats, orders = np.array([-np.inf, -2, -1e-40, -0.0, 0, 1e-40, 1, np.inf]), job.empty(16, "i8")
    bits = job.upload(floats.astype("f4").view("i4")), job.upload(floats.view("i8"))
    ops.for_each(program.order, *bits, orders, among=range(8))
    for found in job.download(orders).reshape(-1, 2).T:
        assert_array_equal(np.sign(np.diff(found)), [1, 1, 1, 0, 1, 1, 1])


def intersect_rows(job, graph):
    """The pairs have hubs with each other and with the rest, in either order."""
    graph, count = copy.copy(graph).undirected(), graph.num_vertices
    (ops, arcs, program), csr = prepared(job, graph), graph.outgoing
    by_degree, rng = np.argsort(-np.diff(csr.offsets)), np.random.default_rng(1)
    pairs = by_degree[(count * rng.random((min(2 * count, 400), 2)) ** 6).astype(int)]
    pairs = np.r_[pairs, edge_ends(graph)[:: count // 200 + 3]].astype(np.int32)
    expected = []
    for index, (first, second) in enumerate(pairs):
        common, *places = np.intersect1d(csr.row(first), csr.row(second), True, True)
        own = 3 * (csr.offsets[first] + places[0]) + 5 * (csr.offsets[second] + places[1])
        expected.append((index % 7 + common + own).sum())
    found = job.empty(len(pairs), np.int64)
    ops.intersect_rows(program.common, arcs, job.upload(pairs), found)
    assert_array_equal(job.download(found), expected)

    found, listed = (job.empty(graph.num_edges, np.int64) for _ in range(2))
    ops.intersect_rows(program.common, arcs, DeviceGraph.of(job, graph), found)
    ops.intersect_rows(program.common, arcs, job.upload(edge_ends(graph)), listed)
    assert_array_equal(job.download(found), job.download(listed))


def _best_keys(graph, keys, key_count, mode, keep, both):
    csr, expected = graph.outgoing, np.full((graph.num_vertices, keep, 2), -2)
    for vertex in range(graph.num_vertices):
        arcs = list(enumerate(csr.row(vertex).tolist(), int(csr.offsets[vertex])))
        if both:
            first = len(csr.targets) + int(graph.incoming.offsets[vertex])
            arcs += enumerate(graph.incoming.row(vertex).tolist(), first)
        sums = Counter()
        for arc, neighbour in arcs:
            for key in keys[csr.row(neighbour) if mode == 2 else [neighbour]].tolist():
                sums[key] += arc % 3 * 0xC0000000 if mode else 1
        ranked = sorted(
            (3 * ((key + vertex) % 4) - (total >> 30) if mode else -total, key, total)
            for key, total in sums.items()
            if total and 0 <= key < key_count
        )
        best = [*((key, total) for _, key, total in ranked), (-1, 0)][:keep]
        if not mode or vertex % 9 != 1:
            expected[vertex, : len(best)] = best
    return expected


def key_sums(job, graph):
    count, rng = graph.num_vertices, np.random.default_rng(1)
    graph, key_count = copy.copy(graph), count // 2 + 1
    keys = ((key_count + 3) * rng.random(count) ** 3).astype(np.int32) - 1
    arcs, with_walks = (
        DeviceCsr.outgoing(job, graph),
        [(2, 1, False), (2, 4, False)] * (count < 2000),
    )
    for mode, keep, both in [(0, 1, True), (0, 3, False), (1, 1, False), (1, 2, True), *with_walks]:
        program = job.build(KERNELS / "keys.cl", 8, **arcs.defines)
        function = (program.counted, program.ranked, program.walked)[mode]
        also = DeviceCsr.incoming(job, graph) if both else None
        sums = KeySums(job, function, arcs, also=also, keys=key_count, keep=keep)
        expected = _best_keys(graph, keys, key_count, mode, keep, both)
        for _ in range(1 + (mode == 1)):  # The tables must be empty again after a run.
            found = job.full(expected.size, -2, np.int64)
            sums.run(job.upload(keys), keep, found)
            assert_array_equal(job.download(found).reshape(expected.shape), expected)


def key_sums_in_turns(job, graph):
    """Each vertex takes its neighbours' commonest key, and sees what earlier turns took."""
    count, rng, arcs = graph.num_vertices, np.random.default_rng(1), DeviceCsr.outgoing(job, graph)
    keys, turns = rng.integers(0, count // 2 + 1, count, np.int32), rng.integers(0, 4, count, "u1")
    found, wishes, changes = job.copy_of(keys), job.empty(count, np.int32), job.full(1, 0, np.int32)
    sums = KeySums(job, job.build(KERNELS / "turns.cl", 8, **arcs.defines).wish, arcs)
    sums.run_in_turns(job.upload(turns), 3, changes, found, wishes)
    changed = 0
    for turn in range(3):
        before = keys.copy()
        for vertex in np.flatnonzero((turns == turn) & (np.diff(graph.outgoing.offsets) > 0)):
            keys[vertex] = np.bincount(before[graph.outgoing.row(vertex)]).argmax()
        changed += np.count_nonzero(keys != before)
    assert (job.read(found), job.read(changes)) == (keys.tolist(), [changed])


def unordered_contraction(job, given):
    for graph in (copy.copy(given), copy.copy(given).undirected())[: 1 + given.directed]:
        whole, groups = DeviceGraph.of(job, graph, np.int32), graph.num_vertices // 5 + 1
        labels = job.upload(np.random.default_rng(1).integers(0, groups, graph.num_vertices, "i4"))
        for merge in ("sum", "count"):
            made = (
                whole.contracted(job, labels, groups, merge, False, own) for own in (True, False)
            )
            expected, found = (own.to_graph(job).to_scipy() for own in made)
            assert (found.nnz, (found != expected).nnz) == (expected.nnz, 0)


def sort_pairs(job, graph):
    keys = (graph.outgoing.targets * 7 % 61).astype(np.int32)
    places = job.upload(np.arange(len(keys), dtype=np.float64))
    found, moved = Operators(job, graph).sort_pairs(job.upload(keys), places)
    assert_array_equal(job.download(moved), keys.argsort(kind="stable"))
    assert_array_equal(job.download(found), np.sort(keys))


def _assert_graph(job, found, count, directed, edges, merge="min"):
    """`edges` has each one's ends, weight and id, with any repeats in their order."""
    merged = {}
    for one, other, weight, index in edges:
        for key in {(one, other), (one, other) if directed else (other, one)}:
            merged.setdefault(key, []).append((weight, index))
    weights, ids = [], []
    for _, own in sorted(merged.items()):
        best = (
            own[0] if merge == "sum" else {"min": min, "max": max}[merge](own, key=lambda e: e[0])
        )
        weights.append(sum(weight for weight, _ in own) if merge == "sum" else best[0])
        ids.append(best[1])
    arcs, ends = found.arcs, np.array(sorted(merged), int).reshape(-1, 2)
    assert (found.num_vertices, found.directed) == (count, directed)
    assert_array_equal(job.download(arcs.offsets), ends[:, 0].searchsorted(range(count + 1)))
    assert_array_equal(job.download(arcs.targets), ends[:, 1])
    assert (job.read(arcs.weights), job.read(found.edge_ids)) == (weights, ids)
    once = ends if directed else ends[ends[:, 0] <= ends[:, 1]]
    assert_array_equal(job.download(found.ends(job)).reshape(-1, 2), once)


def device_graphs(job, given):
    for graph in (copy.copy(given), copy.copy(given).undirected())[: 1 + given.directed]:
        rng, count, directed = np.random.default_rng(1), graph.num_vertices, graph.directed
        whole = DeviceGraph.of(job, graph, np.float32, edge_ids=True)
        weights = graph._parts().edges()[2]
        weights = np.ones(graph.num_edges) if weights is None else weights
        edges = [(*ends, weights[i], i) for i, ends in enumerate(edge_ends(graph).tolist())]
        _assert_graph(job, whole, count, directed, edges)
        _assert_graph(job, whole.undirected(job, "max"), count, False, edges, "max")
        turned = [(other, one, *rest) for one, other, *rest in edges]
        _assert_graph(job, whole.reversed(job), count, directed, turned)

        flags = rng.integers(0, 3, len(edges)).astype(np.uint8)
        part = whole.filtered(job, job.upload(flags))
        _assert_graph(job, part, count, directed, [e for e in edges if flags[e[3]]])

        def relabelled(labels, loops=True, edges=edges):
            own = ((labels[one], labels[other], *rest) for one, other, *rest in edges)
            return [e for e in own if min(e[:2]) >= 0 and (loops or e[0] != e[1])]

        kept = rng.random(count) < 0.8
        part, vertices = whole.subgraph(job, job.upload(kept))
        assert_array_equal(job.download(vertices), np.flatnonzero(kept))
        positions = np.where(kept, kept.cumsum() - 1, -1)
        _assert_graph(job, part, kept.sum(), directed, relabelled(positions))

        order = rng.permutation(count).astype(np.int32)
        part = whole.renumbered(job, job.upload(order))
        _assert_graph(job, part, count, directed, relabelled(order))
        groups = count // 5 + 1
        labels = rng.integers(-1, groups, count).astype(np.int32)
        for merge, loops in (("sum", True), ("min", False)):
            part = whole.contracted(job, job.upload(labels), groups, merge, loops)
            _assert_graph(job, part, groups, directed, relabelled(labels, loops), merge)

        ends = rng.integers(0, groups, (count, 2)).astype(np.int32)
        weights = rng.integers(-3, 3, count) / 4
        part = DeviceGraph.from_edges(job, groups, job.upload(ends), job.upload(weights), directed)
        listed = [(*own, weights[i], i) for i, own in enumerate(ends.tolist())]
        _assert_graph(job, part, groups, directed, listed)
        assert_array_equal(edge_ends(part.to_graph(job)).ravel(), job.download(part.ends(job)))


def traversing_a_device_graph(job, graph):
    """It has no host graph, and pulls all the same."""
    if not graph.num_vertices:
        return
    turned = DeviceGraph.of(job, copy.copy(graph)).reversed(job)
    hops = csgraph.dijkstra(graph.to_scipy().T.tocsr(), indices=0, unweighted=True)
    program = job.build(KERNELS / "functions.cl", **turned.arcs.defines)
    ops, (found, by_arc) = Operators(job, turned, 0), (job.empty(len(hops), "i4") for _ in "ab")
    for _ in range(2):
        ops.traverse(program.claim, turned.arcs, ops.frontier([0]), found, by_arc, alpha=10**9)
        assert_array_equal(job.download(found), np.where(hops < np.inf, hops, -1))


CHECKS = [edges_and_ranges, union_find, random_numbers_and_orders, intersect_rows, key_sums]
CHECKS += [
    key_sums_in_turns,
    unordered_contraction,
    sort_pairs,
    device_graphs,
    traversing_a_device_graph,
]
