"""Each operator on its own, in both kernel shapes."""

from dataclasses import replace
from unittest.mock import Mock

import numpy as np
import pytest

import clgraph
import edge_operator_checks as edge_checks
import operator_checks as checks
from clgraph import ClgraphError, Graph, InputError
from clgraph.plugin import ArrayOperators, DeviceCsr, DeviceGraph
from clgraph.runtime.job import started
from support import working_devices

GRAPHS = [
    Graph.from_edges([], []),
    Graph.from_edges([], [], vertices=3),
    Graph.from_edges([0, 0, 1], [0, 1, 2], directed=False),
    clgraph.generate("grid:rows=12"),
    checks.uneven(1200, 1024),
    checks.uneven(45_000, 35_000),  # Its hubs span several shares, runs and blocks on a CPU too.
]
WITH_SLOW_REFERENCES = [edge_checks.device_graphs, edge_checks.key_sums]


@pytest.fixture(params=["cpu", "gpu"])
def job(device, request):
    with started(device, request.param) as job:
        yield job


@pytest.mark.parametrize("check", checks.CHECKS, ids=lambda check: check.__name__)
def test_operator(job, check):
    for graph in GRAPHS[:-1] if check in WITH_SLOW_REFERENCES else GRAPHS:
        check(job, graph)


@pytest.mark.slow
@pytest.mark.parametrize("check", WITH_SLOW_REFERENCES, ids=lambda check: check.__name__)
def test_operator_on_several_spans(job, check):
    check(job, checks.uneven(6000, 5000))


@pytest.fixture(params=["cpu", "gpu"])
def one_device_job(request):
    """For what the driver has no part in, since each build takes PoCL a second or more."""
    with started(working_devices()[0], request.param) as job:
        yield job


@pytest.mark.slow
def test_wide_offsets(one_device_job):
    for check in (
        checks.push_and_pull,
        checks.searches,
        checks.least_keys,
        checks.reduce_neighbours,
        checks.sort_segments,
        checks.views,
        checks.masks_and_best_arcs,
        *edge_checks.CHECKS[3:],
    ):
        check(one_device_job, checks.uneven(1200, 1024, wide=True))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("check", "dtype"),
    [
        *((checks.in_order, dtype) for dtype in ("uint32", "float32", "float64")),
        (checks.shortest_paths, "float64"),
        *((checks.least_keys, dtype) for dtype in ("int32", "uint32", "float64")),
        (checks.float_atomics, "float64"),
        (checks.reduce_neighbours, "float32"),
        (checks.sum_scan_and_compact, "float32"),
        (checks.sum_scan_and_compact, "int8"),
        (checks.sort_segments, "float64"),
    ],
)
def test_other_types(one_device_job, check, dtype):
    check(one_device_job, GRAPHS[-1], dtype)


def test_a_sum_of_integers_does_not_wrap(one_device_job):
    ops, values = ArrayOperators(one_device_job), one_device_job.full(5, 2**31 - 1, np.int32)
    assert ops.sum(values) == 5 * (2**31 - 1)
    assert one_device_job.read(ops.scan(values, np.int64))[-1] == 5 * (2**31 - 1)


def test_a_broken_promise_of_distinct_vertices_is_an_error(one_device_job):
    job, graph = one_device_job, clgraph.generate("uniform:n=500,degree=20")
    ops, arcs, program = checks.prepared(job, graph)
    notes = [job.full(2 * arcs.targets.size, 0, np.int32) for _ in range(2)]
    with pytest.raises(ClgraphError, match="record accepted a vertex more than once"):
        ops.advance(program.record, arcs, None, *notes, distinct=True)
    assert len(ops.advance(program.record, arcs, None, *notes)) == 250


def test_the_stamps_restart_before_they_wrap(one_device_job):
    job, graph = one_device_job, checks.uneven(300, 20)
    checks.push_and_pull(job, graph)
    space = checks.prepared(job, graph)[0]._workspace()
    state = job.download(space.state)
    state[16] = 2**31  # The field `stamp`.
    space.state = job.copy_of(state)
    checks.push_and_pull(job, graph)
    assert 0 < job.read(space.state)[16] < 30


@pytest.mark.parametrize("capacity", [1, 100])
def test_sets_that_outgrow_the_lists(device, capacity, monkeypatch):
    monkeypatch.setattr("clgraph.ops.workspace.list_capacity", lambda *_: capacity)
    with started(device, "cpu") as job:
        for check in checks.TRAVERSALS:
            check(job, checks.uneven(45_000, 35_000))


def test_a_crew_with_more_members_than_cores(device, monkeypatch):
    """Seven lists per set, of which the driver may run only some at a time."""
    with started(device, "cpu") as job:
        monkeypatch.setattr(job, "crew_size", lambda work: 7)
        for check in checks.TRAVERSALS:
            check(job, checks.uneven(9000, 5000))


def test_a_traversal_chooses_its_direction(one_device_job):
    job = one_device_job
    for spec, expected in {
        "uniform:scale=15,degree=16": [True, True],
        "uniform:scale=15,degree=16,directed": [False, True],  # The first builds no transpose.
        "grid:rows=150": [False, False],
    }.items():
        graph = clgraph.generate(spec)
        ops, arcs, program = checks.prepared(job, graph)
        found = [job.empty(graph.num_vertices, np.int32) for _ in range(2)]
        runs = [ops.traverse(program.claim, arcs, ops.frontier([0]), *found) for _ in range(2)]
        assert [done.pulls > 0 for done in runs] == expected


def test_a_plugins_own_arcs_are_only_pushed(one_device_job):
    job, graph = one_device_job, clgraph.generate("uniform:scale=12,degree=16")
    ops, arcs, program = checks.prepared(job, graph)
    to_first = replace(arcs, targets=job.full(arcs.targets.size, 1, np.int32))
    found = [job.empty(graph.num_vertices, np.int32) for _ in range(2)]
    for _ in range(2):
        done = ops.traverse(program.claim, to_first, ops.frontier([0]), *found, alpha=10**9)
        assert (done.added, done.pulls) == (1, 0)


def test_an_interrupted_traversal_leaves_nothing_behind(one_device_job, monkeypatch):
    job, graph = one_device_job, clgraph.generate("grid:rows=12")
    ops, arcs, program = checks.prepared(job, graph, small_step=0)
    levels, by_arc = (job.empty(graph.num_vertices, np.int32) for _ in range(2))

    def search():
        pulling = checks.DIRECTIONS[1]
        ops.traverse(program.claim, arcs, ops.frontier([0]), levels, by_arc, **pulling)
        return job.read(levels)

    expected = search()
    with monkeypatch.context() as patched:
        patched.setattr(job, "_head", Mock(side_effect=KeyboardInterrupt))
        with pytest.raises(KeyboardInterrupt):
            search()
    job.fill(ops._workspace().bitsets, 2**32 - 1)  # As if it had stopped in the middle.
    assert search() == expected


def test_the_companions_of_an_update_are_checked(one_device_job, write):
    update = """INLINE bool f(uint from, uint to, arc_t arc, uint step, bool alone, int n) {
        return n; }\n#include "clgraph/traverse.cl"\n"""
    for before, message in {
        "": r"put a function like `INLINE bool wants\(uint, ...\)` before f",
        "INLINE bool wants(uint to, int m) { return m; }": "wants takes `m`, so f must take it too",
        "INLINE int wants(uint to) { return 1; }": "applies to wants, which must be like",
    }.items():
        with pytest.raises(ClgraphError, match=message):
            one_device_job.build(write(f"{before}\n{update}", "k.cl"))


def test_mistakes_are_named(one_device_job):
    job, graph = one_device_job, GRAPHS[3]
    ops, arcs, program = checks.prepared(job, graph)
    typed = checks.prepared(job, graph, "typed.cl", "int32")[2]
    ints, longs = job.empty(144, np.int32), job.empty(144, np.int64)
    other = DeviceCsr.outgoing(job, GRAPHS[2])
    mistakes = {
        r"reach takes 1 argument from the host \(levels\), not 0": lambda: ops.advance(
            program.reach, arcs, None
        ),
        "`levels` of reach .* int64": lambda: ops.advance(program.reach, arcs, None, longs),
        'put #include "clgraph/filter.cl"': lambda: ops.filter(program.reach, ints),
        "needs a Frontier": lambda: ops.advance(program.reach, arcs, [0], ints),
        "with 144 vertices": lambda: ops.advance(program.reach, other, None, ints),
        "`until` must be a position": lambda: ops.traverse(program.claim, arcs, None, until=144),
        "integers below 144": lambda: ops.frontier([144]),
        "not 144 of int64": lambda: ops.advance_in_order(typed.note, arcs, None, longs, ints),
        "`results` of term": lambda: ops.reduce_neighbours(typed.term, arcs, longs, ints),
        "cannot read the buffer": lambda: ops.reduce_neighbours(typed.term, arcs, ints, ints),
        "must rise from 0 to 144": lambda: ops.sort_segments(ints, arcs.offsets),
    }
    for message, mistake in mistakes.items():
        with pytest.raises(ClgraphError, match=message):
            mistake()


def test_an_operators_file_must_follow_a_fitting_function(one_device_job, write):
    source = 'INLINE bool f(uint from, uint to) { return 1; }\n#include "clgraph/advance.cl"'
    with pytest.raises(ClgraphError, match=r"k\.cl:2: .* f, which must be like .*uint, arc_t"):
        one_device_job.build(write(source, "k.cl"))


def test_a_function_may_share_a_name_with_the_operators_variables(one_device_job, write):
    source = """#include "clgraph/operators.cl"
    INLINE bool size(uint v, int count) { return v < count; }
    #include "clgraph/filter.cl"
    INLINE bool run(uint u, uint v, arc_t a, const global uint *restrict state) {
        return state[a] > u;
    }
    #include "clgraph/advance.cl"
    """
    ops, arcs, _ = checks.prepared(one_device_job, GRAPHS[3])
    program = one_device_job.build(write(source, "k.cl"))
    first = ops.filter(program.size, 1)
    assert ops.advance(program.run, arcs, first, arcs.targets).to_array().tolist() == [1, 12]


@pytest.mark.parametrize(("weight", "dtype"), [(1e300, "f4"), (1e-300, "f4"), (0.5, "i4")])
def test_a_weight_that_the_type_cannot_hold_is_an_error(one_device_job, weight, dtype):
    with pytest.raises(InputError, match="cannot hold"):
        DeviceCsr.outgoing(one_device_job, Graph.from_edges([0], [1], [weight]), dtype)


def test_mistakes_with_edges_and_pairs_are_named(one_device_job):
    job, graph = one_device_job, Graph.from_edges([0, 1], [1, 2], directed=False)
    (ops, arcs, program), whole = edge_checks.prepared(job, graph), DeviceGraph.of(job, graph)
    stray, results = job.upload(np.int32([0, 1, 2, 3])), job.empty(2, np.int64)
    for call, message in (
        (lambda: ops.intersect_rows(program.common, arcs, stray, results), "pair 1 is not two"),
        (lambda: ops.intersect_rows(program.common, arcs, results, results), "two positions"),
        (lambda: ops.filter(program.is_multiple, 2, among=range(1, 5)), r"range\(n\)"),
        (lambda: DeviceGraph.from_edges(job, 3, stray), "not a position below 3"),
        (lambda: whole.contracted(job, job.upload(np.int32([0, 1, 2])), 2), "below 2"),
        (lambda: whole.contracted(job, job.upload(np.int32([0, 1, 1])), 2, "mean"), "min, max"),
        (lambda: whole.filtered(job, stray), "has 2 edges, and `flags` has 4"),
        (lambda: whole.renumbered(job, job.upload(np.int32([0, 1, 1]))), "must all differ"),
    ):
        with pytest.raises(ClgraphError, match=message):
            call()
