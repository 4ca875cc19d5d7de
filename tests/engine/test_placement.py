"""Which device `auto` takes, and where it goes when that fails. The GPUs are CPUs in disguise."""

import json
from dataclasses import replace
from types import SimpleNamespace

import pyopencl as cl
import pytest

import clgraph
from clgraph import ClgraphError, ClgraphWarning
from clgraph.engine import placement
from clgraph.plugin import plan, select_device
from clgraph.runtime import costs, job, program, queue
from clgraph.runtime.compiler import BuildError
from clgraph.runtime.costs import Costs
from clgraph.runtime.drivers import health, loader, selection
from support import as_gpu, working_devices

CARD = Costs(launch=8e-6, wait=3e-5, byte=1e-10, gather=5e-11)
PROCESSOR = Costs(launch=3e-6, wait=6e-6, byte=1e-12, gather=1e-9)
GRID = clgraph.generate("grid:rows=5")


@pytest.fixture
def machine(monkeypatch):
    """A CPU, and a GPU with the costs of a mid-range card."""
    cpu = working_devices()[0]
    own = SimpleNamespace(cpu=cpu, gpu=as_gpu(cpu, name="card", index=9), costs={"card": CARD})
    own.listed = [own.cpu, own.gpu]
    monkeypatch.setattr(selection, "devices", lambda: own.listed)
    monkeypatch.setattr(selection, "fault", lambda _: None)
    for module in (placement, selection):
        monkeypatch.setattr(module, "device_costs", lambda d: own.costs.get(d.name, PROCESSOR))
    return own


@pytest.fixture
def eager(machine):
    """`auto` takes its GPU for any work."""
    machine.costs["card"] = Costs(0, 0, 0, 0)
    return machine


@pytest.mark.parametrize(
    ("name", "spec", "kind"),
    [
        ("bfs", "rmat:scale=14", "cpu"),
        ("pagerank", "rmat:scale=8", "cpu"),
        ("pagerank", "rmat:scale=16", "gpu"),
        ("betweenness", "rmat:scale=10", "gpu"),
        # These two are the same size, and only the first is deep.
        ("sssp", "grid:rows=500,weighted", "cpu"),
        ("sssp", "uniform:n=250000,degree=4,weighted", "gpu"),
    ],
)
def test_auto_takes_the_device_that_should_finish_first(machine, name, spec, kind):
    graph = clgraph.generate(spec)
    assert plan(name, graph, {}).device.type == kind
    assert plan(name, graph, {"device": 9}).device == machine.gpu


def test_a_graph_stays_on_the_gpu_that_has_it(machine):
    graph = clgraph.generate("uniform:n=300,degree=30")
    machine.costs["card"] = Costs(launch=0, wait=0, byte=1e-8, gather=0)
    assert plan("bfs", graph, {}).device == machine.cpu
    clgraph.bfs(graph, device=machine.gpu)
    assert plan("bfs", graph, {}).device == machine.gpu


def test_the_summary_gives_the_reason(machine, cli):
    assert "card" in cli("run", "bfs", "grid:rows=3")[1].split("why there")[1]
    report = json.loads(cli("run", "bfs", "grid:rows=3", "--format", "json")[1])
    assert report["device_reason"].startswith("it should take about")
    assert "it should take about" in repr(clgraph.bfs(GRID))


def test_gpus_are_ranked_by_their_rates(machine):
    machine.listed.insert(0, as_gpu(machine.cpu, name="many units", compute_units=999))
    machine.costs["many units"] = CARD._replace(gather=2 * CARD.gather)
    assert select_device("auto").name == "card"
    machine.costs["many units"] = CARD._replace(gather=CARD.gather / 2)
    assert select_device("auto").name == "many units"


def test_costs_are_measured_once(monkeypatch, tmp_path):
    monkeypatch.setenv("CLGRAPH_CACHE_DIR", str(tmp_path))
    measure, device = costs.device_costs.__wrapped__, working_devices()[0]
    measured = measure(device)
    monkeypatch.setattr(costs, "_measured", None)
    assert measure(device) == measured
    assert 0 < measured.gather < measured.launch


def refuse_to_build(monkeypatch, device, word):
    build = job.build

    def fussy(own_queue, path, *others):
        if own_queue.device.name == device.name and word in str(path):
            raise BuildError(f"{path.name} does not compile on {device}:", "a long log")
        return build(own_queue, path, *others)

    monkeypatch.setattr(job, "build", fussy)
    monkeypatch.setattr(queue.open_queue(device, None), "programs", {})


def test_a_built_in_that_does_not_compile_gives_way(eager, monkeypatch):
    refuse_to_build(monkeypatch, eager.gpu, "gauss_seidel")
    with pytest.warns(ClgraphWarning, match=r"does not compile on card.*; so it ran on"):
        assert clgraph.pagerank(GRID, verify=True).device == str(eager.cpu)
    with pytest.warns(ClgraphWarning, match=r"does not compile on card.*; so the variant \w+ ran"):
        assert clgraph.pagerank(GRID, device=9, verify=True).device == str(eager.gpu)
    with pytest.raises(ClgraphError, match="a long log"):
        clgraph.pagerank(GRID, device=9, variant="gauss-seidel")


@pytest.mark.parametrize("code", ["OUT_OF_RESOURCES", "INVALID_COMMAND_QUEUE"])
def test_a_failed_device_gives_way_and_then_gets_a_new_context(eager, monkeypatch, code):
    clgraph.bfs(GRID)
    lost, launch = queue.open_queue(eager.gpu, None), program.Kernel.__call__

    def after_a_reset(kernel, *arguments, **named):
        if kernel._queue.device == eager.gpu:
            record = cl._cl._ErrorRecord(
                msg="", code=getattr(cl.status_code, code), routine="clFinish"
            )
            raise cl.RuntimeError(record)
        launch(kernel, *arguments, **named)

    with monkeypatch.context() as patch:
        patch.setattr(program.Kernel, "__call__", after_a_reset)
        with pytest.warns(ClgraphWarning, match=f"{code}.*; so it ran on"):
            assert clgraph.bfs(GRID, verify=True).device == str(eager.cpu)
        with pytest.raises(ClgraphError, match=code):
            clgraph.bfs(GRID, device=9)
    assert clgraph.bfs(GRID, verify=True).device == str(eager.gpu)
    assert queue.open_queue(eager.gpu, None) is not lost


@pytest.mark.parametrize(
    ("number", "vendor", "words"),
    [
        ("0x1002", "Advanced Micro Devices, Inc.", ("rocm-opencl-icd", "RUSTICL_ENABLE=radeonsi")),
        ("0x8086", "Intel(R) Corporation", ("intel-opencl-icd", "RUSTICL_ENABLE=iris")),
    ],
)
def test_a_gpu_without_its_package_is_named(machine, monkeypatch, tmp_path, number, vendor, words):
    (tmp_path / "card0" / "device").mkdir(parents=True)
    (tmp_path / "card0" / "device" / "vendor").write_text(f"{number}\n")
    monkeypatch.setattr(loader, "_GRAPHICS", tmp_path)
    monkeypatch.setattr(loader, "_NVIDIA_DEVICE", tmp_path / "none")
    monkeypatch.setattr(loader, "_users_setting", lambda: None)
    monkeypatch.setattr(selection, "hidden_gpu", loader.hidden_gpu.__wrapped__)
    machine.listed[:] = [replace(machine.cpu, vendor=vendor)]
    with pytest.warns(ClgraphWarning, match=".*".join(words)):
        select_device("auto")
    machine.listed.append(replace(machine.gpu, vendor=vendor))
    assert selection.missing_gpu() is None


def test_an_old_driver_is_called_so():
    old = replace(
        working_devices()[0], name="old", _handle=SimpleNamespace(version="OpenCL 1.1 Mesa")
    )
    assert "OpenCL 1.1, which is too old" in health.fault(old)
