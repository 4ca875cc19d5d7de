"""The process in which `plugins check` runs variants, since a faulty kernel may take it down.

It reads one JSON request, and writes a JSON line as it starts each case and ends each variant.
"""

import json
import os
import sys
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from clgraph.authoring import oclgrind
from clgraph.authoring.cases import REGISTERED_FILE, cases_of, takes_too_few, with_wide_offsets
from clgraph.engine.execution import run
from clgraph.engine.model import Case
from clgraph.engine.registering import adopt
from clgraph.engine.registry import registry
from clgraph.engine.tracebacks import where_raised
from clgraph.errors import ClgraphError, DeviceError, InputError, VerificationError
from clgraph.runtime.compiler import BuildError
from clgraph.runtime.device import Device, Shape
from clgraph.runtime.drivers.discovery import devices
from clgraph.runtime.queue import open_queue

# The lowest limits of GPUs in use. Memory is apart from the host's, so every copy is really made.
_SMALL_GPU: dict[str, Any] = {
    "max_group": 64,
    "local_memory": 2**15,
    "max_buffer": 2**27,
    "memory": 2**29,
    "fp64": False,
    "shared_memory": False,
}


def serve(request: dict[str, Any]) -> None:
    lines = os.fdopen(os.dup(1), "w", buffering=1)
    os.dup2(2, 1)  # A kernel's printf must not land among the replies.
    warnings.simplefilter("ignore")
    adopt(Path(REGISTERED_FILE).read_bytes())
    log = request["log"] and Path(request["log"])
    device = (
        next(d for d in devices() if d.type == "simulator") if log else devices()[request["device"]]
    )
    device = replace(device, **_SMALL_GPU) if request["small"] else device

    def tell(**message: Any) -> None:
        print(json.dumps(message), file=lines)

    if request["uninitialized"]:
        # Oclgrind gives a new buffer the "initialised" marks of a freed one, so free none.
        open_queue(device, None).never_freed = []
    for algorithm, variant, shape in request["runs"]:
        attempts = _Attempts(algorithm, variant, shape, device, log, tell)
        fault = attempts.check(request["seed"], request["wide"])
        counts = {"passed": len(attempts.passed), "declined": len(attempts.declined)}
        tell(**counts, fault=fault, crashed=oclgrind.GAVE_UP in fault)


@dataclass
class _Attempts:
    """Runs one variant in one shape, case by case."""

    algorithm: str
    variant: str
    shape: Shape
    device: Device
    log: Path | None
    tell: Callable[..., None]
    passed: list[Case] = field(default_factory=list)
    declined: list[str] = field(default_factory=list)

    def check(self, seed: int, wide: bool) -> str:
        """Return the first fault, or ""."""
        try:
            cases = cases_of(self.algorithm, seed, simulated=self.log is not None)
        except Exception as error:
            return f"making the cases: {_described(error)}"
        for case in cases:
            if fault := self._attempt(case):
                return fault
        if takes_too_few(cases, self.passed):
            share = f"{len(self.declined)} of {len(cases)} cases" if self.passed else "every case"
            return f"it declined {share}: {self.declined[-1]}"
        widened = with_wide_offsets(self.passed) if wide else None
        return "" if widened is None else self._attempt(widened)

    def _attempt(self, case: Case) -> str:
        self.tell(case=case.name)
        fault, read = "", len(_logged(self.log))
        try:
            how = (self.device, self.variant, True, self.shape)
            run(self.algorithm, case.data, *how, **case.options)
            self.passed.append(case)
        except (InputError, DeviceError) as error:
            self.declined.append(str(error))
        except Exception as error:
            fault = _described(error)
        if self.log:
            harmless = registry().variant(self.algorithm, self.variant).harmless_races
            if reports := oclgrind.reports(_logged(self.log)[read:], harmless, Path()):
                # An uninitialised value is often only the symptom of a race or a stray access.
                fault = oclgrind.brief(min(reports, key=lambda text: "ninitialized value" in text))
        return fault and f"{case.name}: {fault}"


def _described(error: Exception) -> str:
    """A wrong answer has no line of Python to blame, and a compiler's log names its own."""
    if isinstance(error, VerificationError | BuildError):
        return str(error)
    kind = "" if isinstance(error, ClgraphError) else f"{type(error).__name__}: "
    return f"{kind}{error}{where_raised(error)}"


def _logged(log: Path | None) -> str:
    """Oclgrind opens its log only when a device is first used."""
    return log.read_text(errors="replace") if log and log.exists() else ""


if __name__ == "__main__":
    serve(json.loads(sys.argv[1]))
