"""Peak resident memory over a stretch of code, on Linux."""

import ctypes
import gc
import re
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path


def growth(work: Callable[[], object]) -> int:
    """Bytes by which the process's peak during `work` exceeds what it held before."""
    _release()
    Path("/proc/self/clear_refs").write_text("5")  # Resets the peak.
    before = _status("VmRSS")
    work()
    return _status("VmHWM") - before


def held(work: Callable[[], object]) -> int:
    """Bytes of its own, and not of mapped files, that the process holds more after `work`."""
    _release()
    before = _status("RssAnon")
    work()
    _release()
    return _status("RssAnon") - before


def _release() -> None:
    """Hand freed memory back, or it would be reused without showing."""
    gc.collect()
    ctypes.CDLL(None).malloc_trim(0)
    if "pyarrow" in sys.modules:
        sys.modules["pyarrow"].default_memory_pool().release_unused()


def _status(field: str) -> int:
    return int(re.findall(rf"{field}:\s+(\d+)", Path("/proc/self/status").read_text())[0]) * 1024


def whole_process(*command: str) -> tuple[float, int]:
    """The seconds and the peak bytes of a command. A small parent starts it, since a child's peak
    begins at its parent's size."""
    report = "resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss"
    parent = (
        "import resource, subprocess, sys, time; start = time.perf_counter(); "
        "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL); "
        f"print(time.perf_counter() - start, {report})"
    )
    seconds, kibibytes = subprocess.check_output([sys.executable, "-c", parent, *command]).split()
    return float(seconds), int(kibibytes) * 1024
