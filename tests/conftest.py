import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# Before anything looks for devices. Builds are keyed by their source, so runs may share them.
os.environ["CLGRAPH_CACHE_DIR"] = str(Path(__file__).parents[1] / ".pytest_cache" / "clgraph")
# PoCL would compile each kernel again for each size of launch, which doubles the tests' time.
os.environ.setdefault("POCL_WORK_GROUP_SPECIALIZATION", "0")
for name in ("CLGRAPH_DEVICE", "PYOPENCL_CTX"):
    os.environ.pop(name, None)

pytest.register_assert_rewrite("networkx_checks")
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_generate_tests(metafunc):
    """`device` is each working OpenCL device. The tests on the later ones count as slow, since most
    of their time goes on building. One worker takes such a device, and builds for it once."""
    if "device" in metafunc.fixturenames:
        from support import working_devices

        devices = []
        for device in working_devices():
            marks = [pytest.mark.xdist_group(f"d{device.index}"), pytest.mark.slow] * bool(devices)
            devices.append(pytest.param(device, id=device.platform.split()[0], marks=marks))
        metafunc.parametrize("device", devices)


@pytest.fixture
def write(tmp_path):
    """Save text or bytes as a file, and return its path."""

    def save(content, name="graph.txt"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.fixture
def cli(capsysbinary):
    """Run the command line in this process. Returns the status, stdout and stderr."""
    from clgraph.cli.app import main

    def run(*arguments):
        status = 0
        try:
            main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code or 0
        out, err = capsysbinary.readouterr()
        return status, out.decode(), err.decode()

    return run


@pytest.fixture
def any_gpu_wins(monkeypatch):
    """Have `auto` take a GPU however small the work is."""
    monkeypatch.setattr("clgraph.engine.placement.cpu_beside", lambda *_: None)


@pytest.fixture
def in_flags():
    """Have messages name flags, as they do on the command line."""
    from clgraph.wording import on_command_line

    token = on_command_line.set(True)
    yield
    on_command_line.reset(token)
