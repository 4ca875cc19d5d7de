"""The health test itself: build a small program, run it, and check what it computes."""

import sys
from pathlib import Path

import numpy as np

from clgraph.errors import ClgraphError
from clgraph.runtime.compiler import BuildError
from clgraph.runtime.device import Device, identity
from clgraph.runtime.drivers.discovery import devices
from clgraph.runtime.job import started

# The probing process prints this before its verdict, since drivers print things too.
VERDICT = "clgraph-probe:"
# More than 65,535, where Mesa's llvmpipe ends a loop in silence.
_ROUNDS = 70_000
_CYCLE = 251


def probe(device: Device) -> str:
    """Return the device's fault as a phrase that follows "it", or "" if it has none."""
    try:
        with started(device) as job:
            program = job.build(Path(__file__).with_name("probe.cl"), cached=False)
            successors = job.upload((np.arange(_CYCLE, dtype=np.uint32) + 1) % _CYCLE)
            answers = job.full(3, 0, np.uint32)
            program.long_loop(1, successors, _ROUNDS, answers)
            items = 2 * program.group
            program.cooperate(items, float("inf"), answers)
            end, total, infinities = job.read(answers)
    except BuildError as error:
        lines = [line.strip() for line in error.log.splitlines() if "error" in line.lower()]
        return f"cannot compile: {lines[-1] if lines else 'the compiler gave no reason'}"
    except ClgraphError as error:
        return f"cannot run kernels: {str(error).splitlines()[0]}"
    if end != _ROUNDS % _CYCLE:
        return f"computes wrongly: a loop of {_ROUNDS:,} rounds ends early"
    if total != items * (items - 1) // 2:
        return "computes wrongly: a sum through barriers and atomics is off"
    if infinities != items:
        return "computes wrongly: infinity is not kept"
    return ""


def main() -> None:
    for device in devices():
        if identity(device) == sys.argv[1]:
            print(f"\n{VERDICT}{probe(device)}", flush=True)
            return
