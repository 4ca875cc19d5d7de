"""Writing a plugin in a running process, with no package and no files."""

import threading
from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
import pytest

import clgraph
from clgraph import plugin
from clgraph.engine import registering
from clgraph.engine.registry import registry
from clgraph.plugin import testing

DEGREES = """
#include "clgraph/csr.cl"
kernel void degrees(global const arc_t *offsets, uint count, global int *found) {
    if (get_global_id(0) < count)
        found[get_global_id(0)] = degree_of(offsets, get_global_id(0)) + ERROR;
}
"""
GRAPH = clgraph.Graph.from_edges([0, 0, 1], [1, 2, 2])


@pytest.fixture(autouse=True)
def nothing_stays_registered(monkeypatch):
    monkeypatch.setattr(registering, "_registered", {})
    yield
    registry.cache_clear()


def declared(error=0, deliver=lambda job, buffer: job.take(buffer)):
    """Everything is local, so that no other process can import it, as in a notebook."""

    @dataclass(eq=False)
    class Degrees(plugin.VertexResult):
        degrees: Annotated[plugin.Array, plugin.Column("degree")]

    def run(job, graph, options):
        arcs, count = plugin.DeviceCsr.outgoing(job, graph), graph.num_vertices
        found = job.empty(count, "int32")
        job.build(DEGREES, ERROR=error, **arcs.defines).degrees(count, arcs.offsets, count, found)
        return Degrees(graph, options, deliver(job, found))

    def reference(graph, options):
        return Degrees(graph, options, np.diff(graph.outgoing.offsets))

    return (
        plugin.Algorithm(name="fan-out", summary="", input=plugin.GRAPH, reference=reference),
        plugin.Variant(algorithm="fan-out", name="plain", summary="", run=run),
    )


def test_a_registered_algorithm_runs_and_can_be_replaced(device):
    plugin.register(*declared())
    assert clgraph.fan_out(GRAPH, device=device, verify=True).degrees.tolist() == [2, 1, 0]
    plugin.register(*declared(error=1))
    assert clgraph.fan_out(GRAPH, device=device).degrees.tolist() == [3, 2, 1]
    with pytest.raises(clgraph.VerificationError):
        clgraph.run("fan-out", GRAPH, device, verify=True)


@pytest.mark.filterwarnings("ignore:.*gave a wrong result")
@pytest.mark.parametrize("error", [0, 1])
def test_compare_and_check_run_what_is_registered(error):
    plugin.register(*declared(error))
    table = clgraph.compare("fan-out", GRAPH, device="cpu", repeats=1)
    assert (set(table[table.variant == "plain"].status) == {"ok"}) == (not error)
    findings = list(testing.check("fan-out", testing.settings("cpu")))
    assert [bool(found.fault) for found in findings] == [bool(error)] * 2


@pytest.mark.parametrize("taken", ["bfs", "core-number"])
def test_an_installed_name_is_refused_and_nothing_changes(taken):
    algorithm, variant = declared()
    before = registry().algorithm(taken)
    with pytest.raises(clgraph.InputError, match=taken):
        plugin.register(algorithm, variant, replace(algorithm, name=taken))
    assert registry().algorithm(taken) is before
    assert not registry().offers("fan-out")


def test_what_cannot_be_registered_is_named():
    with pytest.raises(clgraph.InputError, match="not str"):
        plugin.register("fan-out")
    with pytest.raises(clgraph.InputError, match="fan-out"):
        plugin.register(declared()[1])


def test_a_function_that_cannot_be_sent_is_explained():
    lock = threading.Lock()
    plugin.register(*declared(deliver=lambda job, buffer: lock and job.take(buffer)))
    with pytest.raises(clgraph.InputError, match="cannot be sent to another process"):
        list(testing.check("fan-out", testing.settings("cpu")))


@pytest.mark.parametrize(
    ("deliver", "remedy"),
    [
        (lambda job, buffer: buffer, r"is a Buffer.*job\.take"),
        (lambda job, buffer: job.take(buffer)[:2], "one value for each of the 3 vertices"),
    ],
)
def test_a_wrong_column_fails_at_once(deliver, remedy):
    plugin.register(*declared(deliver=deliver))
    with pytest.raises(clgraph.ClgraphError, match=f"`degrees` of Degrees.*{remedy}"):
        clgraph.run("fan-out", GRAPH, "cpu")


def test_a_job_opens_on_a_named_device_and_places_an_error_in_source_text():
    with plugin.open_job("cpu") as job:
        assert job.device.type == "cpu"
        with pytest.raises(clgraph.ClgraphError, match=r"source-\w+\.cl:2"):
            job.build("kernel void broken() {\n    missing = 1;\n}")
    with pytest.raises(clgraph.DeviceError, match="not on the host"):
        plugin.open_job("host")


def test_the_default_cases_have_a_split_hub_and_fractional_weights():
    graphs = [case.data for case in plugin.GRAPH.cases(1)]
    assert max(np.diff(graph.outgoing.offsets).max(initial=0) for graph in graphs) > 2048
    assert any((graph.outgoing.weights % 1).any() for graph in graphs if graph.weighted)
