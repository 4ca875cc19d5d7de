"""What a measurement's machine is, and whether anything else is using it."""

import hashlib
import platform
import re
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from statistics import mean

from clgraph.cores import usable_cores
from clgraph.memory import host_memory
from clgraph.text import counted, size_text

# Windows counts a thread's time in steps of 16 ms.
_SPIN_SECONDS = 0.15
# A driver's threads go on spinning for a moment after their last work.
_SETTLING_SECONDS = 0.03


@dataclass(frozen=True)
class Machine:
    """Describes the host. It names no user and no computer."""

    processor: str
    """Its name, with its family and model where the system gives them."""
    megahertz: float | None
    cores: int
    """Those that this process may use."""
    memory: int

    @classmethod
    def here(cls) -> "Machine":
        """Describe the machine that this process runs on."""
        name, megahertz = platform.processor() or platform.machine(), None
        with suppress(OSError, LookupError, ValueError):
            if sys.platform == "win32":
                from clgraph.windows import processor

                name, megahertz = processor()
            else:
                name, megahertz = _from_linux(name)
        return cls(name, megahertz, usable_cores(), host_memory())

    def __str__(self) -> str:
        clock = "" if self.megahertz is None else f" at {self.megahertz / 1000:.1f} GHz"
        return f"{self.processor}{clock}, {counted(self.cores, 'core')}, {size_text(self.memory)}"


def _from_linux(name: str) -> tuple[str, float | None]:
    facts = dict(re.findall(r"(?m)^([^\t:]+?)\s*: (.+)$", Path("/proc/cpuinfo").read_text()))
    name = facts.get("model name", name)
    if "cpu family" in facts:  # A virtual machine may give only the name of a whole line.
        name += f" (family {facts['cpu family']}, model {facts['model']})"
    with suppress(OSError):
        kilohertz = Path("/sys/devices/system/cpu/cpu0/cpufreq/cpuinfo_max_freq").read_text()
        return name, int(kilohertz) / 1000
    return name, float(facts["cpu MHz"]) if "cpu MHz" in facts else None


def free_share(cores: int) -> float:
    """Keep so many cores busy for a moment, and return the share of that time which we got."""
    block = bytes(2**20)

    def spin(_: int) -> float:
        start, used = time.perf_counter(), time.thread_time()
        while time.perf_counter() - start < _SPIN_SECONDS:
            hashlib.sha256(block)  # It lets the other threads run meanwhile.
        return (time.thread_time() - used) / (time.perf_counter() - start)

    time.sleep(_SETTLING_SECONDS)
    with ThreadPoolExecutor(cores) as threads:
        return min(mean(threads.map(spin, range(cores))), 1)
