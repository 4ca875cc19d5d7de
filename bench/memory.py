"""Peak resident memory over a stretch of code, on Linux."""

import ctypes
import gc
import re
from collections.abc import Callable
from pathlib import Path


def growth(work: Callable[[], object]) -> int:
    """Bytes by which the process's peak during `work` exceeds what it held before."""
    gc.collect()
    ctypes.CDLL(None).malloc_trim(0)  # Or freed memory would be reused without showing.
    Path("/proc/self/clear_refs").write_text("5")  # Resets the peak.
    before = _status("VmRSS")
    work()
    return _status("VmHWM") - before


def _status(field: str) -> int:
    return int(re.findall(rf"{field}:\s+(\d+)", Path("/proc/self/status").read_text())[0]) * 1024
