"""Whether a listed device really works. It is probed in a process of its own.

A verdict that will recur is kept on disk, for that one physical device and driver. Any other fault,
such as a busy card or a lack of memory, is believed only for a few seconds.
"""

import math
import re
import signal
import subprocess
import sys
import time
from functools import cache as remembered

from clgraph.memory import process_limit
from clgraph.runtime import cache, forks
from clgraph.runtime.device import Device
from clgraph.runtime.drivers.discovery import physical_identity
from clgraph.runtime.drivers.probe import Verdict, probe
from clgraph.text import size_text

# Raise it when probe.py or probe.cl checks something new.
_PROBE_VERSION = 2
_TIMEOUT_SECONDS = 120
# Long enough that one run, which looks its device up several times, probes only once.
_PASSING_SECONDS = 10

# Each device's fault, and the time until which that holds.
_known: dict[Device, tuple[str | None, float]] = {}


def fault(device: Device, recheck: bool = False) -> str | None:
    """Return what is wrong with a device, as a phrase that follows "it", or None if it works."""
    if version := old_version(device):
        return f"has a driver for OpenCL {version}, which is too old; clgraph needs 1.2"
    if recheck or device not in _known or _known[device][1] < time.monotonic():
        forks.require_own_drivers()
        key = f"{_PROBE_VERSION}\n{physical_identity(device)}"
        stored = None if recheck else cache.load("health", key)
        verdict = _probe_apart(device) if stored is None else Verdict(stored.decode(), True)
        if not verdict.lasting:
            cache.drop("health", key)
        elif stored is None:
            cache.store("health", key, verdict.fault.encode())
        found, limit = verdict.fault, process_limit()
        if not verdict.lasting and limit is not None:
            found += f", under a memory limit (ulimit) of {size_text(limit)}"
        until = math.inf if verdict.lasting else time.monotonic() + _PASSING_SECONDS
        _known[device] = found or None, until
    return _known[device][0]


@remembered
def old_version(device: Device) -> str | None:
    """Return the driver's version of OpenCL, if that is before 1.2."""
    found = re.match(r"OpenCL (1\.[01])\b", device._handle.version)
    return found[1] if found else None


def _probe_apart(device: Device) -> Verdict:
    # -P keeps the user's folder off the path; the child gets this process's path instead.
    program = f"import sys; sys.path = {sys.path!r}; import {probe.__module__} as p; p.main()"
    try:
        child = subprocess.run(
            [sys.executable, "-P", "-c", program],
            input=physical_identity(device).encode(),
            capture_output=True,
            timeout=_TIMEOUT_SECONDS,
        )
    except subprocess.TimeoutExpired:
        return Verdict(f"did not finish a small test in {_TIMEOUT_SECONDS} s", False)
    except OSError:
        child = None
    if child is not None:
        if (verdict := Verdict.printed_in(child.stdout)) is not None:
            return verdict
        if (code := child.returncode) not in (0, 1):
            cause = signal.strsignal(-code) if code < 0 else f"exit status {code}"
            return Verdict(f"crashes its driver ({cause})", False)

    # No Python could be started, or it did not see this device: test it here.
    return probe(device)
