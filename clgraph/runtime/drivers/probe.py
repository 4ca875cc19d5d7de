"""The health test itself: build a small program, run it, and check what it computes."""

import json
import os
import re
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np

from clgraph.errors import ClgraphError
from clgraph.runtime.compiler import BuildError
from clgraph.runtime.device import Device
from clgraph.runtime.drivers.discovery import devices, physical_identity
from clgraph.runtime.job import started
from clgraph.runtime.queue import DeviceBusyError

# The probing process prints this before its verdict, since drivers print things too.
_MARK = "clgraph-probe:"
# A compiler that objects to the source or to the processor will do so again. Its other failures may
# come from a lack of memory or of disk space.
_LASTING_ERROR = re.compile(r"\.cl:\d+:\d+:|unknown target")
_PATTERN = 0x01020304
# More than 65,535, where Mesa's llvmpipe ends a loop in silence.
_ROUNDS = 70_000
_CYCLE = 251


class Verdict(NamedTuple):
    fault: str
    """A phrase that follows "it", or "" if the device works."""
    lasting: bool
    """Whether another probe would find the same."""

    @classmethod
    def printed_in(cls, output: bytes) -> "Verdict | None":
        lines = (line for line in output.splitlines() if line.startswith(_MARK.encode()))
        return next((cls(*json.loads(line[len(_MARK) :])) for line in lines), None)


def probe(device: Device) -> Verdict:
    try:
        wrong = _wrong_answer(device)
    except BuildError as error:
        lines = [line.strip() for line in error.log.splitlines() if "error" in line.lower()]
        reason = lines[-1] if lines else "the compiler gave no reason"
        return Verdict(f"cannot compile: {reason}", bool(_LASTING_ERROR.search(error.log)))
    except DeviceBusyError:
        return Verdict("is busy or unavailable", False)
    except ClgraphError as error:
        return Verdict(f"cannot run kernels: {str(error).splitlines()[0]}", False)
    except MemoryError:
        return Verdict("ran out of memory", False)
    return Verdict(wrong and f"computes wrongly: {wrong}", True)


def _wrong_answer(device: Device) -> str:
    with started(device) as job:
        program = job.build(Path(__file__).with_name("probe.cl"), cached=False)
        successors = job.upload((np.arange(_CYCLE, dtype=np.uint32) + 1) % _CYCLE)
        answers = job.full(4, 0, np.uint32)
        program.long_loop(1, successors, _ROUNDS, answers)
        items = 2 * program.group
        program.cooperate(items, float("inf"), answers)
        program.tell_null(1, None, successors, answers)
        end, total, infinities, null_seen = job.read(answers)
        patterns = job.empty(_CYCLE, np.uint32)
        job.fill(patterns, _PATTERN)
        filled = job.read(patterns)
    checks = {
        f"a loop of {_ROUNDS:,} rounds ends early": end == _ROUNDS % _CYCLE,
        "a sum through barriers and atomics is off": total == items * (items - 1) // 2,
        "infinity is not kept": infinities == items,
        "a null argument does not arrive as a null pointer": null_seen == 1,
        "a buffer is not filled with the value given": filled == [_PATTERN] * _CYCLE,
    }
    return next((fault for fault, passed in checks.items() if not passed), "")


def main() -> None:
    """Probe the device whose physical identity is on standard input."""
    wanted = sys.stdin.buffer.read().decode()
    for device in devices():
        if physical_identity(device) == wanted:
            print(f"\n{_MARK}{json.dumps(probe(device))}", flush=True)
            os._exit(0)  # A driver that has failed may hang while it cleans up.
