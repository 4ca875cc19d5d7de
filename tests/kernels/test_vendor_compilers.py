"""Every program that is built for a GPU, through NVIDIA's and Intel's own compilers."""

import json

import pytest

import vendor_compilers
from support import ROOT, missing, python
from vendor_compilers import INTEL, NVIDIA, rejections

pytestmark = [
    pytest.mark.slow,
    pytest.mark.xdist_group("vendors"),
    pytest.mark.skipif(not vendor_compilers.ON_X86, reason="the compilers are for x86-64"),
]


@pytest.fixture(scope="module", autouse=True)
def compilers():
    if not vendor_compilers.unpacked():
        missing("what `make vendor-compilers` unpacks")


def built(*flags):
    """The path, source and options of each program, with both widths of offsets."""
    programs = set()
    for width in ([], ["--wide-offsets"]):
        done = python(ROOT / "tests" / "gpu_programs.py", "--gpu-shapes-only", *flags, *width)
        assert done.returncode == 0, done.stderr
        programs |= {(path, text, tuple(flags)) for path, text, flags in json.loads(done.stdout)}
    return programs


@pytest.fixture(scope="module")
def with_float64():
    return built()


@pytest.fixture(scope="module")
def without_float64():
    return built("--without-float64")


@pytest.mark.parametrize("compiler", [*NVIDIA, *INTEL])
def test_every_program_compiles(compiler, with_float64, without_float64):
    for_intel = {"intel-tgllp": without_float64, "intel-skl": with_float64 - without_float64}
    programs = sorted(for_intel.get(compiler, with_float64 | without_float64))
    assert any("-DWIDE_OFFSETS=1" in options for *_, options in programs)
    logs = rejections(compiler, [program[1:] for program in programs])
    assert {path: log for (path, *_), log in zip(programs, logs, strict=True) if log} == {}


def test_only_cpu_shapes_are_left_out(with_float64):
    sources = "".join(source for _, source, _ in with_float64)
    files = (p for top in ("clgraph", "kernels", "plugins") for p in (ROOT / top).rglob("*.cl"))
    left_out = {path.name for path in files if f'"{path.resolve().as_posix()}"' not in sources}
    only_for_cpus = {"balls.cl", "heap.cl", "lanes.cl", "networks.cl"}
    assert {name for name in left_out if "cpu" not in name} == only_for_cpus


@pytest.mark.parametrize("compiler", [*NVIDIA, *INTEL])
def test_the_compilers_can_refuse(compiler):
    nested = """typedef struct { float sum, lost; } inner_t;
    typedef struct { inner_t inner; float other; } outer_t;
    kernel void k(global float *a) { outer_t sums = {0}; a[0] = sums.other; }"""
    doubles = "kernel void k(global double *a) { a[0] *= a[1]; }"
    sources = ["kernel void k(global int *a) { a[0] = oops; }", nested, doubles]
    logs = rejections(compiler, [(source, ["-cl-std=CL1.2"]) for source in sources])
    expected = [True, compiler == "nvidia-470", compiler == "intel-tgllp"]
    assert [log is not None for log in logs] == expected
    assert "oops" in logs[0]
