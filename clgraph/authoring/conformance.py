"""Checking variants on every device and under Oclgrind, for `clgraph plugins check` and pytest."""

import json
import os
import queue
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from clgraph.authoring import oclgrind
from clgraph.authoring.cases import REGISTERED_FILE
from clgraph.engine.model import Variant
from clgraph.engine.registering import for_another_process
from clgraph.engine.registry import registry
from clgraph.errors import DeviceError, InputError
from clgraph.runtime.device import Device
from clgraph.runtime.drivers.loader import driver_advice
from clgraph.runtime.drivers.selection import select_device, select_devices
from clgraph.text import unknown

__all__ = ["Finding", "Setting", "assert_sound", "check", "settings"]

_NOT_FOLLOWED = "Oclgrind cannot check it for uninitialised values"


@dataclass(frozen=True)
class Setting:
    """Says where variants are checked: on a device, or under Oclgrind."""

    device: Device | None
    """None for Oclgrind."""
    small: bool = False
    """Whether the device is held to a small GPU's limits."""
    wide: bool = True
    """Whether one graph is also tried with 64-bit offsets, which takes a second build."""

    def __str__(self) -> str:
        if self.device is None:
            return "Oclgrind"
        return "a small GPU's limits" if self.small else str(self.device)


@dataclass(frozen=True)
class Finding:
    """Reports how one variant fared in one setting and kernel shape."""

    variant: str
    """As algorithm/variant."""
    setting: Setting
    shape: str
    passed: int
    declined: int
    """Cases that the variant refused with an InputError or a DeviceError."""
    fault: str
    """Empty if there is none."""
    note: str = ""
    """What could not be checked."""

    def __str__(self) -> str:
        return f"{self.variant} on {self.setting}, {self.shape.upper()} shape: {self.fault or 'ok'}"


def settings(device: str | int | None = None) -> list[Setting]:
    """Return the settings to check in: every working device, a small GPU's limits, and Oclgrind
    if it is installed. Given a `device`, return only that one."""
    if device is not None:
        if (chosen := select_device(device)) is None:
            raise DeviceError("variants run on an OpenCL device, and not on the host")
        return [Setting(chosen)]
    working = select_devices("all")
    found = [Setting(own, wide=own is working[0]) for own in working]
    found += [Setting(first, small=True, wide=False) for first in working[:1]]
    found += [Setting(None, wide=not working)] * bool(shutil.which("oclgrind"))
    if not found:
        raise DeviceError(f"there is no device to check on; {driver_advice()}")
    return found


def check(
    name: str | None = None,
    where: Sequence[Setting] | None = None,
    seed: int = 1,
    timeout: float = 120,
) -> Iterator[Finding]:
    """Run variants on their algorithm's cases, and verify each answer.

    `name` is a plugin, an algorithm or algorithm/variant; None is everything. `timeout` is in
    seconds for one case.
    """
    variants = variants_of(name)
    for setting in settings() if where is None else where:
        shapes = ["gpu"] if setting.small else ["cpu", "gpu"]
        runs = [(v.algorithm, v.name, shape) for v in variants for shape in shapes]
        if setting.device is not None:
            yield from (found for found, _ in _findings(setting, runs, seed, timeout, False))
            continue
        # Oclgrind's check for uninitialised values gives up on some instructions.
        given_up = []
        for run, (found, crashed) in zip(
            runs, _findings(setting, runs, seed, timeout, True), strict=True
        ):
            if crashed:
                given_up.append(run)
            else:
                yield found
        for found, crashed in _findings(setting, given_up, seed, timeout, False):
            yield found if crashed else replace(found, note=_NOT_FOLLOWED)


def assert_sound(name: str, setting: Setting | None = None, seed: int = 1) -> None:
    """Raise AssertionError with every fault that `check` finds."""
    __tracebackhide__ = True
    faults = [
        str(found)
        for found in check(name, None if setting is None else [setting], seed)
        if found.fault
    ]
    if faults:
        raise AssertionError("\n".join(faults))


def variants_of(name: str | None) -> list[Variant]:
    known = registry()
    every = {f"{v.algorithm}/{v.name}": v for own in known.variants.values() for v in own.values()}
    plugins = [plugin for plugin in known.plugins if name in (plugin.name, plugin.distribution)]
    for plugin in (plugin for plugin in plugins if plugin.problems):
        raise InputError(f"the plugin {plugin.name} did not load: {'; '.join(plugin.problems)}")
    own = [variant for plugin in plugins for variant in plugin.variants]
    chosen = [v for key, v in every.items() if name in (None, key, v.algorithm) or v in own]
    if not chosen and plugins:
        raise InputError(f"the plugin {name} has no variant to check")
    if not chosen:
        names = {*(plugin.name for plugin in known.plugins), *known.algorithms}
        raise InputError(unknown("plugin or algorithm", name, sorted(names)))
    return chosen


def _findings(
    setting: Setting,
    runs: list[tuple[str, str, str]],
    seed: int,
    timeout: float,
    uninitialized: bool,
) -> Iterator[tuple[Finding, bool]]:
    """Yield each run's finding, and whether it crashed. A new process takes over after a crash."""
    left = runs[:]
    while left:
        for outcome in _outcomes(setting, left[:], seed, timeout, uninitialized):
            (algorithm, variant, shape), crashed = left.pop(0), outcome.pop("crashed")
            yield Finding(f"{algorithm}/{variant}", setting, shape, **outcome), crashed


def _outcomes(
    setting: Setting,
    runs: list[tuple[str, str, str]],
    seed: int,
    timeout: float,
    uninitialized: bool,
) -> Iterator[dict[str, Any]]:
    """Yield one outcome per run, up to and including any that ends the process."""
    with tempfile.TemporaryDirectory() as folder, Path(folder, "errors").open("w+") as errors:
        log = Path(folder, "log") if setting.device is None else None
        request = {"runs": runs, "seed": seed, "small": setting.small, "log": log and str(log)}
        request["device"] = setting.device and setting.device.index
        request |= {"wide": setting.wide, "uninitialized": uninitialized}
        Path(folder, REGISTERED_FILE).write_bytes(for_another_process())
        line = [*(oclgrind.command(log, uninitialized) if log else []), sys.executable, "-P", "-m"]
        process = subprocess.Popen(
            [*line, "clgraph.authoring.checker", json.dumps(request)],
            stdout=subprocess.PIPE,
            stderr=errors,
            cwd=folder,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
        )
        lines: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        threading.Thread(target=_pass_on, args=(process.stdout, lines), daemon=True).start()
        case, left = "starting", len(runs)
        try:
            while left and (message := lines.get(timeout=timeout)):
                outcome = json.loads(message)
                case = outcome.get("case", case)
                if "case" not in outcome:
                    left -= 1
                    yield outcome
            if left:
                code = process.wait()
                ending = str(signal.strsignal(-code)) if code < 0 else f"exit status {code}"
                last_words = Path(errors.name).read_text(errors="replace").splitlines()[-1:]
                cause = f"{case}: its process ended: {'; '.join([ending, *last_words])}"
                yield {"passed": 0, "declined": 0, "fault": cause, "crashed": True}
        except queue.Empty:
            cause = f"{case}: no answer within {timeout:g} s"
            yield {"passed": 0, "declined": 0, "fault": cause, "crashed": False}
        finally:
            process.kill()
            process.wait()


def _pass_on(pipe: Any, lines: "queue.SimpleQueue[bytes]") -> None:
    with pipe:
        for line in pipe:
            lines.put(line)
    lines.put(b"")
