"""NVIDIA's and Intel's own OpenCL compilers, which reject some code that clang accepts.

`make vendor-compilers` unpacks them into the environment. As a script, this file runs one of
NVIDIA's on a JSON list of sources and options, and prints each one's log, or null if it compiled.
"""

import ctypes
import json
import os
import platform
import subprocess
import sys
import tempfile
from pathlib import Path

FOLDER = Path(sys.prefix, "vendors", "usr")
LIBRARIES = FOLDER / "lib" / "x86_64-linux-gnu"
# The library, and the oldest or a usual architecture that it builds for.
NVIDIA = {
    "nvidia-470": ("libnvidia-compiler.so.470.*", "sm_35"),
    "nvidia-535": ("nvidia/current/libnvidia-nvvm.so.535.*", "sm_86"),
}
# An Iris Xe has no float64, and Skylake's graphics have it.
INTEL = {"intel-tgllp": "tgllp", "intel-skl": "skl"}
ON_X86 = platform.machine() == "x86_64"


def unpacked():
    return (FOLDER / "bin" / "ocloc").exists()


def rejections(compiler, programs):
    """For each pair of a source and its options, the log if it does not compile, and else None."""
    if compiler in INTEL:
        return [_by_ocloc(INTEL[compiler], *program) for program in programs]
    # In a process of its own, since the two libraries have the same symbols.
    done = subprocess.run(
        [sys.executable, __file__, compiler],
        input=json.dumps(programs),
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def _by_ocloc(device, source, options):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "program.cl").write_text(source)
        line = ["compile", "-file", "program.cl", "-device", device, "-options", " ".join(options)]
        done = subprocess.run(
            [FOLDER / "bin" / "ocloc", *line],
            cwd=folder,
            env={**os.environ, "LD_LIBRARY_PATH": str(LIBRARIES)},
            capture_output=True,
            text=True,
        )
    return None if done.returncode == 0 else f"{done.stdout}{done.stderr}status {done.returncode}"


def _by_nvidia(compiler, source, options):
    """The driver's own entry point is not documented. It returns zero on success."""
    pattern, architecture = NVIDIA[compiler]
    (path,) = LIBRARIES.glob(pattern)
    options = [*options, "-cl-nv-cstd=CL1.2", "-cl-nv-arch", architecture, "-nv-m64"]
    text, log, ptx = source.encode(), ctypes.c_char_p(), ctypes.c_char_p()
    status = ctypes.CDLL(path).NvCliCompileProgram(
        ctypes.byref(ctypes.c_char_p(text)),
        1,
        ctypes.byref(ctypes.c_size_t(len(text))),
        " ".join(options).encode(),
        ctypes.byref(log),
        ctypes.byref(ptx),
    )
    if status == 0 and b".entry" in ptx.value:
        return None
    return f"{(log.value or b'').decode(errors='replace')}status {status}"


if __name__ == "__main__":
    print(json.dumps([_by_nvidia(sys.argv[1], *program) for program in json.load(sys.stdin)]))
