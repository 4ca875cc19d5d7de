"""Devices that are busy, crash, run out of memory, or are used after a fork."""

import json
from dataclasses import replace

import pyopencl as cl
import pytest

import clgraph
from clgraph import ClgraphWarning, DeviceError
from clgraph.runtime import job, program, queue
from clgraph.runtime.drivers import health, probe, selection
from clgraph.runtime.drivers.probe import Verdict
from support import command, missing, posix_only, python, working_devices

GRID = clgraph.generate("grid:rows=3")
TINY = ("run", "bfs", "grid:rows=3", "--verify", "--format", "json")

FORKED = """
import multiprocessing, sys, clgraph
graph = clgraph.generate("grid:rows=3")
def attempt(device):
    try:
        return clgraph.bfs(graph, device=device).device
    except clgraph.DeviceError as error:
        return str(error)
attempt(sys.argv[1])
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(*pool.map_async(attempt, [sys.argv[1], "auto", "host"]).get(60), sep="\\n")
print(attempt(sys.argv[1]))
"""
CRASHING = """
import faulthandler, sys
from clgraph.cli.app import main
from clgraph.runtime.program import Kernel
Kernel.__call__ = lambda *_, **__: getattr(faulthandler, CRASH)()
main()
"""


@pytest.fixture
def verdicts(monkeypatch, tmp_path):
    """A list of what the next probes find, with an empty cache."""
    waiting = []
    working_devices()
    monkeypatch.setenv("CLGRAPH_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(health, "_known", {})
    monkeypatch.setattr(health, "_probe_apart", lambda _: waiting.pop(0))
    return waiting


def in_a_new_process(device):
    health._known.clear()
    return health.fault(device)


def test_only_a_lasting_verdict_is_kept(device, verdicts):
    verdicts += [Verdict("is busy", False), Verdict("", True), Verdict("is busy", False)]
    assert [health.fault(device), health.fault(device)] == ["is busy"] * 2
    assert [in_a_new_process(device), in_a_new_process(device)] == [None] * 2
    assert health.fault(device, recheck=True) == "is busy"
    verdicts.append(Verdict("computes wrongly", True))
    assert [in_a_new_process(device), in_a_new_process(device)] == ["computes wrongly"] * 2


def test_a_passing_fault_is_soon_forgotten(device, verdicts, monkeypatch):
    monkeypatch.setattr(health, "_PASSING_SECONDS", -1)
    verdicts += [Verdict("is busy", False), Verdict("", True)]
    assert [health.fault(device), health.fault(device)] == ["is busy", None]


def test_twin_devices_have_a_verdict_each(tmp_path):
    if not any(device.platform == "PoCL" for device in clgraph.devices()):
        missing("PoCL")
    environment = {"POCL_DEVICES": "pthread pthread", "CLGRAPH_CACHE_DIR": tmp_path}
    rows = json.loads(command("devices", "--format", "json", **environment).stdout)
    assert [row["health"] for row in rows if row["platform"] == "PoCL"] == ["ok", "ok"]
    assert len(list(tmp_path.glob("*/health/*"))) == len(rows)


@pytest.mark.parametrize(
    ("error", "lasting"),
    [
        (probe.BuildError("", "error: unknown target CPU 'generic'"), True),
        (probe.BuildError("", "error: unable to open output file: No space left"), False),
        (clgraph.ClgraphError("it failed: OUT_OF_RESOURCES"), False),
        (MemoryError(), False),
    ],
)
def test_which_faults_will_recur(monkeypatch, error, lasting):
    def failing(device):
        raise error

    monkeypatch.setattr(probe, "_wrong_answer", failing)
    verdict = probe.probe(None)
    assert (bool(verdict.fault), verdict.lasting) == (True, lasting)


def test_the_probe_finds_a_wrong_fill(device, monkeypatch):
    fill = job.Job.fill
    monkeypatch.setattr(job.Job, "fill", lambda own, buffer, value: fill(own, buffer, value % 256))
    assert probe.probe(device) == (
        "computes wrongly: a buffer is not filled with the value given",
        True,
    )


def test_the_probe_finds_a_null_that_does_not_arrive(device, monkeypatch):
    launch = program.Kernel.__call__

    def without_nulls(kernel, items, *arguments):
        launch(kernel, items, *(arguments[-1] if own is None else own for own in arguments))

    monkeypatch.setattr(program.Kernel, "__call__", without_nulls)
    assert "null argument" in probe.probe(device).fault


@pytest.fixture
def busy_gpu(device, monkeypatch, any_gpu_wins):
    """A healthy GPU beside `device`, and a list with an entry for each context that it refuses."""
    gpu, refusals, context = replace(device, index=9, type="gpu", name="card"), [], cl.Context
    clgraph.bfs(GRID, device=device)

    def refusing(devices):
        if refusals:
            raise cl.RuntimeError(refusals.pop())
        return context(devices)

    monkeypatch.setattr(cl, "Context", refusing)
    monkeypatch.setattr(queue, "_BUSY_PAUSES", (0, 0))
    monkeypatch.setattr(queue, "_queues", dict(queue._queues))
    monkeypatch.setattr(selection, "devices", lambda: [gpu, device])
    monkeypatch.setattr(selection, "fault", lambda _: None)
    return gpu, refusals


def test_a_card_that_is_busy_for_a_moment_is_waited_for(busy_gpu):
    gpu, refusals = busy_gpu
    refusals += ["DEVICE_NOT_AVAILABLE"] * 2
    assert clgraph.bfs(GRID).device == str(gpu)


def test_auto_goes_on_from_a_busy_card_and_comes_back(device, busy_gpu):
    gpu, refusals = busy_gpu
    refusals += ["DEVICE_NOT_AVAILABLE"] * 6
    with pytest.raises(DeviceError, match="busy"):
        clgraph.bfs(GRID, device=gpu)
    with pytest.warns(ClgraphWarning, match="card .* is busy .* so it ran on"):
        assert clgraph.bfs(GRID).device == str(device)
    assert clgraph.bfs(GRID).device == str(gpu)


@posix_only
def test_a_forked_process_is_told_to_spawn(device):
    asked, auto, host, parent = python("-c", FORKED, device.index).stdout.splitlines()
    assert ("spawn" in asked, "spawn" in auto, host, parent) == (True, True, "host", str(device))


@pytest.mark.parametrize("crash", ["_read_null", pytest.param("_sigabrt", marks=posix_only)])
def test_a_crash_ends_with_a_message(crash):
    done = python("-c", f"CRASH = {crash!r}{CRASHING}", *TINY)
    assert done.returncode != 0
    assert done.stderr.splitlines()[-1].startswith("clgraph: error: the process crashed")


@posix_only
@pytest.mark.parametrize("kib", [100_000, 400_000, 650_000, 800_000])
def test_a_low_memory_limit_ends_with_an_answer_or_a_message_and_is_not_remembered(tmp_path, kib):
    limited = ["timeout", "100", "sh", "-c", f'ulimit -v {kib}; exec "$@"', "sh"]
    caches = {"CLGRAPH_CACHE_DIR": tmp_path / "own", "POCL_CACHE_DIR": tmp_path / "pocl"}
    done = command(*TINY, "--device", working_devices()[-1].index, under=limited, **caches)
    assert done.returncode == 0 or "memory limit" in done.stderr, done.stderr
    assert {entry.read_bytes()[32:] for entry in tmp_path.glob("own/*/health/*")} <= {b""}
