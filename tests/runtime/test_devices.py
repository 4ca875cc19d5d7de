"""Finding devices, probing them and choosing one."""

import json
import warnings
from dataclasses import replace
from pathlib import Path

import pytest

import clgraph
from clgraph import ClgraphWarning, DeviceError
from clgraph.runtime.drivers import loader, selection
from clgraph.runtime.drivers.loader import packaged_runtime
from clgraph.runtime.drivers.selection import select_device, select_devices
from support import command, missing, python, tool, working_devices

SYSTEM = Path("/etc/OpenCL/vendors")
TINY = ("run", "bfs", "grid:rows=3", "--verify", "--format", "json")


@pytest.fixture
def only(tmp_path):
    """The environment of a machine whose one driver is the system's `name`."""

    def environment(name):
        if not (SYSTEM / f"{name}.icd").exists():
            (missing if name == "pocl" else pytest.skip)(f"the {name} driver")
        (tmp_path / f"{name}.icd").write_text((SYSTEM / f"{name}.icd").read_text())
        return {"OCL_ICD_VENDORS": tmp_path, "CLGRAPH_CACHE_DIR": tmp_path / "cache"}

    return environment


def test_there_is_a_device_to_test_on():
    assert working_devices() or missing("an OpenCL driver")


def test_listing(cli, device):
    row = json.loads(cli("devices", "--format", "json")[1])[device.index]
    assert (row["name"], row["memory"], row["health"]) == (device.name, device.memory, "ok")
    assert all(text in cli("devices")[1] for text in (device.vendor, device.driver, "local"))


def test_the_cpu_extra_adds_to_the_systems_drivers():
    if packaged_runtime() is None:
        pytest.skip("the cpu extra is not installed")
    plain = python(
        "-c", "import pyopencl as c; print(sum(len(p.get_devices()) for p in c.get_platforms()))"
    )
    assert len(clgraph.devices()) == int(plain.stdout or 0) + 1


def test_nvidias_library_is_found_without_its_icd_file(tmp_path):
    """Oclgrind's driver stands in for it."""
    stand_in = next(Path(tool("oclgrind")).parents[1].glob("lib/**/liboclgrind-rt-icd.so"))
    (tmp_path / "libnvidia-opencl.so.1").symlink_to(stand_in)
    listing = "import clgraph; print([d.type for d in clgraph.devices()].count('simulator'))"
    if loader._unregistered_nvidia():
        assert python("-c", listing, LD_LIBRARY_PATH=tmp_path).stdout == "1\n"
    else:
        pytest.skip("NVIDIA's driver is registered here")


def test_a_gpu_without_its_library_gets_the_remedy(cli, monkeypatch, tmp_path):
    if any("NVIDIA" in device.vendor for device in clgraph.devices()):
        pytest.skip("NVIDIA's driver works here")
    monkeypatch.setattr(loader, "_NVIDIA_DEVICE", tmp_path)
    monkeypatch.setattr(loader, "hidden_gpu", loader.hidden_gpu.__wrapped__)
    monkeypatch.setattr(selection, "hidden_gpu", loader.hidden_gpu)
    for line in (["devices"], TINY, [*TINY, "--device", "nvidia"]):
        assert cli(*line)[2].count("NVIDIA_DRIVER_CAPABILITIES") == 1


def test_without_a_driver_auto_runs_the_reference_and_says_so(tmp_path):
    done = command(*TINY, OCL_ICD_VENDORS=tmp_path)
    assert (done.returncode, json.loads(done.stdout)["device"]) == (0, "host")
    assert "no OpenCL device was found, so the host reference runs" in done.stderr
    assert command(*TINY, "--device", "cpu", OCL_ICD_VENDORS=tmp_path).returncode == 2


def test_a_missing_gpu_lists_the_devices(cli, device):
    if any(d.type == "gpu" for d in clgraph.devices()):
        pytest.skip("there is a GPU")
    status, out, err = cli("run", "bfs", "--device", "gpu")
    assert (status, out) == (2, "")
    assert device.name in err


def test_a_simulator_answers_as_a_gpu_but_auto_passes_over_it():
    under = [tool("oclgrind")]
    report = json.loads(command(*TINY, "--device", "gpu", under=under).stdout)
    assert (report["device"], report["tuned_for"]) == ("Oclgrind Simulator", "gpu")
    assert (report["variant"], report["verified"]) == ("direction-optimizing", True)
    assert json.loads(command(*TINY, under=under).stdout)["device"] == "host"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "verdict"),
    [
        ("-Dscratch=+", "cannot compile"),
        ("-Dget_global_id=get_local_id", "computes wrongly"),
    ],
)
def test_the_probe_finds_a_device_that_cannot_work(only, options, verdict):
    environment = {**only("pocl"), "PYOPENCL_BUILD_OPTIONS": options}
    done = command(*TINY, **environment)
    assert json.loads(done.stdout)["device"] == "host"
    assert done.stderr.count(f"(PoCL): it {verdict}") == 1
    assert len(list(environment["CLGRAPH_CACHE_DIR"].glob("*/health/*"))) == 1
    asked = command(*TINY, "--device", "pocl", **environment)
    assert asked.returncode == 2
    assert f"is not usable: it {verdict}" in asked.stderr


def test_the_probe_finds_loops_that_end_early(only):
    done = command("devices", "--format", "json", RUSTICL_ENABLE="llvmpipe", **only("rusticl"))
    (row,) = json.loads(done.stdout)
    assert row["health"] == "computes wrongly: a loop of 70,000 rounds ends early"


def test_auto_prefers_a_working_gpu_with_its_own_memory(device, monkeypatch):
    gpu = replace(device, type="gpu", shared_memory=False)
    listed = [
        replace(device, index=0, type="cpu"),
        replace(gpu, index=1, type="simulator"),
        replace(gpu, index=2, shared_memory=True, compute_units=999),
        replace(gpu, index=3),
    ]
    broken = set()
    monkeypatch.setattr(selection, "devices", lambda: listed)
    monkeypatch.setattr(selection, "fault", lambda d: "fails" if d.index in broken else None)
    for expected in (3, 2, 0):
        with warnings.catch_warnings(record=True, action="always") as notices:
            assert select_device("auto").index == expected
            assert len(select_devices("all")) == 3 - len(broken)
        said = [str(notice.message) for notice in notices]
        assert said == [f"passing over {device}: it fails"] * 2 * len(broken)
        broken.add(expected)
    with pytest.warns(ClgraphWarning) as notices:
        assert select_device("auto") is None
    assert "host reference" in str(notices[-1].message)


def test_ways_to_name_a_device(device, monkeypatch):
    assert select_device(device.index) == select_device(str(device.index)) == device
    assert select_device(device.platform.upper()).platform == device.platform
    platforms = [d._handle.platform for d in clgraph.devices()]
    monkeypatch.setenv("PYOPENCL_CTX", platforms[device.index].name)
    assert select_device("auto").platform == device.platform
    monkeypatch.setenv("CLGRAPH_DEVICE", "host")
    assert select_device("auto") is None
    assert select_device(device.index) == device


@pytest.mark.parametrize("variable", ["CLGRAPH_DEVICE", "PYOPENCL_CTX"])
def test_a_default_that_is_not_there_is_an_error(variable, monkeypatch):
    monkeypatch.setenv(variable, "abacus")
    with pytest.raises(DeviceError, match=f"no device matches {variable}=abacus"):
        select_device("auto")


@pytest.mark.parametrize("request_", [99, "99", -1, "", "abacus", 1.5])
def test_a_device_that_is_not_there_is_never_replaced(request_):
    with pytest.raises(DeviceError):
        select_device(request_)
