"""A process per device, so that a crash or a hang costs one measurement and not the comparison.

The two ends exchange pickles over their own pipes. No file is ever unpickled.
"""

import copy
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import time
import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import asdict
from typing import IO, Any

import numpy as np

from clgraph.arrays import fingerprint
from clgraph.engine.execution import execute
from clgraph.engine.planning import plan
from clgraph.engine.registering import adopt, for_another_process
from clgraph.engine.registry import registry
from clgraph.engine.result import Result
from clgraph.engine.verification import call_verifier
from clgraph.errors import CapacityError, DeviceError, InputError, VerificationError
from clgraph.graph.graph import Graph
from clgraph.measure.calibration import Calibration
from clgraph.runtime.counters import Counters
from clgraph.runtime.drivers.selection import select_device

_START = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); "
    "from clgraph.measure.worker import serve; serve()"
)
_START_SECONDS = 300
# A run shorter than this would be timed on sleeping threads and another process's caches.
SHORT_SECONDS = 0.02


class Worker:
    """Runs variants in another process, which it starts on demand and restarts if it dies."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._data: Any = None

    def run(
        self,
        data: Any,
        algorithm: str,
        settings: Mapping[str, Any],
        runs: int,
        timeout: float,
        fresh: bool = False,
        task: str = "",
    ) -> dict[str, Any]:
        """Run a request `runs` times, and report on the last run. The reply always has a
        `status`. With `fresh`, each run gets a copy of a graph that has kept nothing.

        An answer that is the same as one already verified for this `task` is not verified again.
        """
        try:
            if self._process is None:
                self._start()
            if data is not self._data:
                self._ask(("load", data), _START_SECONDS)
                self._data = data
            self._ask(("run", algorithm, dict(settings), runs, fresh, task), timeout * runs)
            return self._receive(None)  # Verification has no time limit: it runs on the host.
        except queue.Empty:
            self.stop()
            return {"status": "timed out", "message": f"no answer within {timeout:g} s"}
        except (EOFError, OSError):
            return {"status": "crashed", "message": self._cause_of_death()}

    def stop(self) -> None:
        if self._process is not None:
            self._process.kill()
            self._process.wait()
            for file in (self._process.stdin, self._errors):
                with suppress(OSError):
                    assert file is not None
                    file.close()
        self._process = self._data = None

    def _start(self) -> None:
        registered = for_another_process()
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115
        pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        # In a process group of its own, the worker does not get Ctrl-C. The parent handles that.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START],
            stderr=self._errors,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            **pipes,
        )
        assert self._process.stdout is not None
        self._replies = _inbox(self._process.stdout, lambda: None)
        self._ask(sys.path, _START_SECONDS)
        self._ask(("register", registered), _START_SECONDS)

    def _ask(self, request: Any, timeout: float) -> None:
        assert self._process is not None
        assert self._process.stdin is not None
        pickle.dump(request, self._process.stdin, pickle.HIGHEST_PROTOCOL)
        self._process.stdin.flush()
        self._receive(min(timeout, threading.TIMEOUT_MAX))

    def _receive(self, timeout: float | None) -> dict[str, Any]:
        reply: dict[str, Any] | None = self._replies.get(timeout=timeout)
        if reply is None:
            raise EOFError
        return reply

    def _cause_of_death(self) -> str:
        assert self._process is not None
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(5)
        code = self._process.returncode or 0
        self._errors.seek(0)
        last_words = self._errors.read().decode(errors="replace").strip().splitlines()[-1:]
        self.stop()
        cause = signal.strsignal(-code) if code < 0 else f"exit status {code}"
        return "; ".join([f"its process ended: {cause}", *last_words])


def _inbox(pipe: IO[bytes], at_end: Callable[[], None]) -> "queue.SimpleQueue[Any]":
    """What arrives on a pipe, and then None."""
    messages: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def read() -> None:
        with pipe, suppress(Exception):
            while True:
                messages.put(pickle.load(pipe))
        messages.put(None)
        at_end()

    threading.Thread(target=read, daemon=True).start()
    return messages


def serve() -> None:
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # A kernel's printf must not land among the replies.
    # On Windows, loading a DLL examines standard input, and hangs while a thread waits on it.
    pipe = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    requests = _inbox(pipe, lambda: os._exit(0))  # It ends even from within a hung kernel.
    warnings.simplefilter("ignore")

    def reply(message: dict[str, Any]) -> None:
        pickle.dump(message, replies)
        replies.flush()

    reply({})
    data, verified, calibration = None, set[str](), Calibration()
    for kind, *details in iter(requests.get, None):
        if kind == "register":
            adopt(details[0])
            reply({})
            continue
        if kind == "load":
            data = details[0]
            reply({})
            continue
        name, settings, runs, fresh, task = details
        answered = False
        try:
            device = select_device(settings["device"])
            before = calibration.seconds(device)
            for _ in range(runs):
                result, planned, own = (
                    None,
                    None,
                    copy.copy(data) if fresh and isinstance(data, Graph) else data,
                )
                start = time.perf_counter()
                planned = plan(name, own, settings)
                result = execute(planned, verify=False)
                seconds = time.perf_counter() - start
            assert result is not None
            assert planned is not None
            after = calibration.seconds(device)
            answered = True
            reply({})
            report = _report(
                planned.options, data, result, seconds, repr((task, settings)), verified
            )
            report["times"]["calibration"] = (before + after) / 2
            reply(report)
            result = planned = own = None  # A copy's buffers would stay on the device.
        except Exception as error:
            if not answered:
                reply({})
            reply({"status": _status(error, answered), "message": str(error) or repr(error)})


def _report(
    options: Any, data: Any, result: Result, seconds: float, settings: str, verified: set[str]
) -> dict[str, Any]:
    algorithm = registry().algorithm(result.algorithm)
    # An answer that is the same to the last bit as one already verified is right too.
    digest = _digest(result, settings)
    if digest is None or digest not in verified:
        call_verifier(algorithm.verify, data, options, result)
        verified.add(digest or "")
    rate = algorithm.rate
    return {
        "status": "failed" if result.shortfall else "ok",
        "message": result.shortfall or "",
        "times": {"total": max(seconds - result.timings["build"], 1e-9), **result.timings},
        "ran": result.variant,
        "tuned_for": result.tuned_for,
        "tuning": result.tuning,
        "tuning_source": result.tuning_source,
        "counters": asdict(result._counters or Counters()),
        "work": rate and float(rate.count(data, options, result)),
        "unit": rate.unit if rate else "",
    }


def _digest(result: Result, settings: str) -> str | None:
    """Return a digest of a result, or None if it holds something that cannot be compared."""
    parts: list[Any] = [settings]
    for name in sorted(
        vars(result).keys()
        - Result.__dataclass_fields__.keys()
        - {"_counters", "_device_reason", "_notes"}
    ):
        value, field = getattr(result, name), result.__dataclass_fields__.get(name)
        if isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
            parts += [name, value]
        elif value is None or isinstance(value, int | float | str):
            parts += [name, repr(value)]
        elif field is None or field.repr:  # A field kept out of the repr is context, not answer.
            return None
    return fingerprint(*parts)


def _status(error: Exception, verifying: bool) -> str:
    if isinstance(error, CapacityError | MemoryError):
        return "does not fit"
    if isinstance(error, VerificationError) or verifying:
        return "wrong"
    return "skipped" if isinstance(error, InputError | DeviceError) else "failed"
