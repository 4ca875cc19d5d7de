"""The process in which `plugins check` runs variants, since a faulty kernel may take it down.

It reads one JSON request, and writes a JSON line as it starts each case and ends each variant.
"""

import json
import os
import sys
import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from clgraph.authoring import oclgrind
from clgraph.engine.execution import run
from clgraph.engine.model import Case
from clgraph.engine.options import checked
from clgraph.engine.registry import registry
from clgraph.errors import DeviceError, InputError
from clgraph.runtime.device import Device
from clgraph.runtime.discovery import devices

# The least that GPUs in use give. Memory is apart from the host's, so every copy is really made.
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
    log = request["log"] and Path(request["log"])
    device = (
        next(d for d in devices() if d.type == "simulator") if log else devices()[request["device"]]
    )
    device = replace(device, **_SMALL_GPU) if request["small"] else device

    def tell(**message: Any) -> None:
        print(json.dumps(message), file=lines)

    for algorithm, variant, shape in request["runs"]:
        tell(**_check(algorithm, variant, shape, device, request["seed"], log, tell))


def _cases(name: str, seed: int, simulated: bool) -> list[Case]:
    algorithm = registry().algorithm(name)
    cases = list((algorithm.cases or algorithm.input.cases)(seed))
    if not cases:
        how: Any = checked(algorithm.input.options, {}, None)
        cases = [Case("the sample", algorithm.input.load(algorithm.sample, how))]
    return [case for case in cases if case.simulated] or cases if simulated else cases


def _check(
    algorithm: str,
    variant: str,
    shape: Any,
    device: Device,
    seed: int,
    log: Path | None,
    tell: Callable[..., None],
) -> dict[str, Any]:
    passed, declined = 0, []
    for case in _cases(algorithm, seed, simulated=log is not None):
        tell(case=case.name)
        fault, read = None, len(_logged(log))
        try:
            run(algorithm, case.data, device, variant, True, shape, **case.options)
            passed += 1
        except (InputError, DeviceError) as error:
            declined.append(str(error))
        except Exception as error:
            fault = str(error) if "clgraph" in type(error).__module__ else repr(error)
        if log:
            harmless = registry().variant(algorithm, variant).harmless_races
            for report in oclgrind.reports(_logged(log)[read:], harmless, Path())[:1]:
                fault = oclgrind.brief(report)
        if fault:
            return {"passed": passed, "declined": len(declined), "fault": f"{case.name}: {fault}"}
    fault = f"it declined every case: {declined[0]}" if not passed else ""
    return {"passed": passed, "declined": len(declined), "fault": fault}


def _logged(log: Path | None) -> str:
    """Oclgrind opens its log only when a device is first used."""
    return log.read_text(errors="replace") if log and log.exists() else ""


if __name__ == "__main__":
    serve(json.loads(sys.argv[1]))
