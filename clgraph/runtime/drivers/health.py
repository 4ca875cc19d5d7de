"""Whether a listed device really works: probed once in a process of its own, then cached."""

import subprocess
import sys

from clgraph.runtime import cache
from clgraph.runtime.device import Device, identity
from clgraph.runtime.drivers.probe import VERDICT, probe

# Raise it when probe.py or probe.cl checks something new.
_PROBE_VERSION = 1
_TIMEOUT_SECONDS = 120

_known: dict[Device, str | None] = {}


def fault(device: Device, recheck: bool = False) -> str | None:
    """Return what is wrong with a device, as a phrase that follows "it", or None if it works."""
    if recheck or device not in _known:
        key = f"{_PROBE_VERSION}\n{identity(device)}"
        stored = None if recheck else cache.load("health", key)
        if stored is not None:
            verdict = stored.decode()
        else:
            verdict, lasting = _probe_apart(device)
            if lasting:
                cache.store("health", key, verdict.encode())
        _known[device] = verdict or None
    return _known[device]


def _probe_apart(device: Device) -> tuple[str, bool]:
    """Probe in another process. Return the fault, which may be empty, and whether it would
    recur."""
    # -P keeps the user's folder off the path; the child gets this process's path instead.
    program = f"import sys; sys.path = {sys.path!r}; import {probe.__module__} as p; p.main()"
    try:
        child = subprocess.run(
            [sys.executable, "-P", "-c", program, identity(device)],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=_TIMEOUT_SECONDS,
        )
    except subprocess.TimeoutExpired:
        return f"did not finish a small test in {_TIMEOUT_SECONDS} s", False
    except OSError:
        child = None
    if child is not None:
        for line in child.stdout.splitlines():
            if line.startswith(VERDICT):
                return line.removeprefix(VERDICT), True
        if child.returncode not in (0, 1):
            return f"crashes its driver (exit status {child.returncode})", False

    # No Python could be started, or it did not see this device: test it here.
    return probe(device), True
