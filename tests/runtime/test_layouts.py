"""The layouts that graphs keep on a device are counted, and make way when memory runs short."""

import copy

import numpy as np

import clgraph
from clgraph.runtime.job import started
from support import as_gpu, working_devices

MIB = 2**20


def card(name, **changes):
    return as_gpu(working_devices()[0], name=name, **changes)


def test_they_are_counted_and_can_be_freed():
    device, graph = card("counted"), clgraph.generate("uniform:n=3000,degree=8,directed")
    other, size = copy.copy(graph), graph.outgoing.targets.nbytes
    for own in (graph, other):
        expected = clgraph.degree(own, device=device).degrees
    both = clgraph.kept_bytes()[device]
    assert both > 2 * size
    clgraph.free_layouts(other)
    assert clgraph.kept_bytes()[device] == both // 2
    clgraph.free_layouts()
    assert clgraph.kept_bytes()[device] == 0
    assert np.array_equal(clgraph.degree(graph, device=device).degrees, expected)


def test_the_least_recently_used_make_way():
    device, graph, made = card("small", memory=5 * MIB), clgraph.generate("grid:rows=2"), []

    def use(*names):
        with started(device) as job:
            for name in names:
                job.kept(graph, name, lambda name=name: (made.append(name), job.empty(MIB, "u1")))

    for name in "abcdaeab":
        use(name)
    assert made == [*"abcdeb"]
    assert clgraph.kept_bytes()[device] == 4 * MIB
    use(*"vwxyz")  # What the job itself uses stays, up to its own limit.
    use(*"vwxyz")
    assert made[6:] == [*"vwxyz"]


def test_a_layout_keeps_its_parts_fresh():
    device, graph, made = card("parts", memory=4 * MIB), clgraph.generate("grid:rows=2"), []

    def use(name, part=None):
        def prepare():
            made.append(name)
            return part and job.kept(graph, part, None), job.empty(MIB, "u1")

        with started(device) as job:
            job.kept(graph, name, prepare)

    use("part"), use("whole", "part"), use("other"), use("whole"), use("new"), use("part")
    assert made == ["part", "whole", "other", "new"]


def test_many_analyses_fit_a_device_that_holds_only_one():
    graph, names = clgraph.generate("rmat:scale=10,directed"), ("pagerank", "components", "bfs")
    roomy = card("roomy")
    most = max(clgraph.run(name, copy.copy(graph), roomy).device_memory for name in names)
    device = card("tight", memory=int(1.1 * most))
    for name in names * 2:
        assert clgraph.run(name, graph, device, verify=True).device == str(device)
        assert clgraph.kept_bytes()[device] <= device.memory
