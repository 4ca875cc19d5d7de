"""Oclgrind, and the compilers for GPUs that are not here."""

import re
import subprocess
import sys
from pathlib import Path

from clgraph.authoring import oclgrind
from clgraph.runtime.source import KernelSource
from support import missing, python, tool

# Races that cannot change an answer. Each is explained at its line.
HARMLESS_RACES = {"test-before-claim", "falling-distance", "falling-degree", "stale-ancestor"}
HARMLESS_RACES |= {"first-guess", "same-value"}
LIBCLC = Path("/usr/lib/clc")
# pyopencl asks for a property that Oclgrind's device lacks.
_PYOPENCL_QUERY = """Oclgrind - OpenCL runtime error detected
\tFunction: clGetDeviceInfo
\tError:    CL_INVALID_VALUE
\tFor argument 'param_name'
"""


def simulate(folder, *arguments, uninitialized=False):
    """Run Python under Oclgrind's checks, as a small device. Returns its stdout and reports.

    They go to a pipe, because Oclgrind empties a log file whenever another context is opened.
    """
    tool("oclgrind")
    done = python(*arguments, under=oclgrind.command("/dev/stderr", uninitialized), cwd=folder)
    log = done.stderr.replace(_PYOPENCL_QUERY, "")
    assert done.returncode == 0, log[-3000:]
    return done.stdout, oclgrind.reports(log, HARMLESS_RACES, folder)


def resources(path, defines):
    """For NVIDIA and AMD: the bytes or registers spilled to memory, and the local memory, of the
    worst kernel. AMD parks scalar registers in a vector register's lanes, which touches no memory.
    """
    ptx = _compile(path, defines, "nvptx64--nvidiacl", "-march=sm_86", "nvptx64--nvidiacl.bc")
    report = _run([_ptxas(), "-v", "-arch=sm_86", "-o", "/dev/null", "/dev/stdin"], ptx).stderr
    amd = _compile(path, defines, "amdgcn-amd-amdhsa", "-mcpu=gfx1100", "amdgcn--amdhsa.bc")
    return {
        "nvidia": (_most(r"(\d+) bytes spill", report), _most(r"(\d+) bytes smem|Used", report)),
        "amd": (
            _most(r"vgpr_spill_count: (\d+)", amd),
            _most(r"group_segment_fixed_size: (\d+)", amd),
        ),
    }


def _compile(path, defines, target, processor, library):
    if not (LIBCLC / library).exists():
        missing("libclc")
    line = [tool("clang-19"), "-x", "cl", "-cl-std=CL1.2", "-O3", "-S", "-nogpulib", processor]
    line += ["-target", target, "-Xclang", "-mlink-builtin-bitcode", "-Xclang", LIBCLC / library]
    line += [f"-D{name}={value}" for name, value in defines.items()]
    return _run([*line, "-o", "-", "-"], KernelSource(Path(path)).text).stdout


def _ptxas():
    return tool("ptxas", *map(str, Path(sys.prefix).glob("lib/*/site-packages/nvidia/*/bin/ptxas")))


def _run(line, source):
    done = subprocess.run(line, input=source, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


def _most(pattern, text):
    """Fails if the tool's report has changed its form."""
    return max(int(number or 0) for number in re.findall(pattern, text))
