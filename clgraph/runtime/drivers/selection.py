"""Choosing a device from the user's `device` argument. One that was asked for is never replaced."""

import math
import os
import warnings
from collections.abc import Iterable, Iterator
from numbers import Integral

from clgraph.errors import ClgraphError, ClgraphWarning, DeviceError
from clgraph.memory import process_limit
from clgraph.runtime.costs import device_costs
from clgraph.runtime.device import Device
from clgraph.runtime.drivers.discovery import devices
from clgraph.runtime.drivers.health import fault, old_version
from clgraph.runtime.drivers.loader import driver_advice, hidden_gpu

_ALIASES = {"amd": "advanced micro devices"}


def select_device(request: str | int | Device | None) -> Device | None:
    """Return the best device that a `device` argument matches; None is the host.

    With "auto", `clgraph.run` takes this device unless a CPU should finish that run sooner.
    """
    matches, origin = _asked_for(request)
    if matches is None:
        return _automatic() if origin == "auto" else None
    return _first_working(matches, origin)


def select_devices(request: str | int | Device | None) -> list[Device]:
    """Return every working device that a `device` argument matches, or none for the host.

    "auto" and "all" match every device but the simulators.
    """
    if request == "all":
        return list(_working(devices()))
    if (best := select_device(request)) is None:
        return []
    matches = _asked_for(request)[0] or devices()
    return [best] if best.type == "simulator" else list(_working(matches))


def _pass_over(device: Device, reason: str) -> None:
    """Tell the user that a device is left out. The reason is a phrase that follows "it"."""
    warnings.warn(f"passing over {device}: it {reason}", ClgraphWarning, stacklevel=2)


def _working(candidates: Iterable[Device]) -> Iterator[Device]:
    """Yield the real devices that work, with a notice for each that does not."""
    for device in (device for device in candidates if device.type != "simulator"):
        if (found := fault(device)) is None:
            yield device
        else:
            _pass_over(device, found)


def _asked_for(request: str | int | Device | None) -> tuple[list[Device] | None, str]:
    """Return the matching devices and the source of the request. For "auto" and "host", return None
    and that word."""
    if isinstance(request, Device):
        return [request], str(request)
    if not isinstance(request, str | Integral | None) or isinstance(request, bool):
        raise DeviceError(f"device must be a name or a number, not {request!r}")
    text = "auto" if request is None else str(request).strip().lower()
    origin = repr(text)
    if text == "auto":
        if default := os.environ.get("CLGRAPH_DEVICE", "").strip():
            text, origin = default.lower(), f"CLGRAPH_DEVICE={default}"
        elif default := os.environ.get("PYOPENCL_CTX", "").strip():
            return _pyopencl_choice(default), f"PYOPENCL_CTX={default}"
    return (None, text) if text in ("auto", "host") else (_matching(text), origin)


def others_for(request: str | int | Device | None, tried: Device | None) -> Iterator[Device | None]:
    """Yield the devices that `auto` may try when its first choice cannot do the work, and last of
    all None, for the host. A device that was asked for has no others."""
    if tried is not None and _asked_for(request) == (None, "auto"):
        yield from _working(device for device in _ranked(devices()) if device != tried)
        yield None


def cpu_beside(request: str | int | Device | None, best: Device) -> Device | None:
    """Return the CPU that `auto` may take in place of its best device, if that is a GPU."""
    if best.type != "gpu" or _asked_for(request) != (None, "auto"):
        return None
    cpus = _ranked([device for device in devices() if device.type == "cpu"])
    return next((device for device in cpus if fault(device) is None), None)


def _automatic() -> Device | None:
    best = next(_working(_ranked(devices())), None)
    if (best is None or best.type != "gpu") and (remedy := missing_gpu()):
        warnings.warn(remedy, ClgraphWarning, stacklevel=2)
    if best is not None:
        return best
    problem, advice = "no OpenCL device was found", driver_advice()
    if devices() and all(device.type == "simulator" for device in devices()):
        problem, advice = "the only device is a simulator", "ask for it by name or as gpu to use it"
    elif devices():
        problem = "no OpenCL device works"
    message = f"{problem}, so the host reference runs instead; {advice}"
    warnings.warn(message, ClgraphWarning, stacklevel=4)
    return None


def missing_gpu() -> str | None:
    """Return the remedy if the machine has a GPU that no usable driver lists."""
    return hidden_gpu(tuple(d.vendor for d in devices() if d.type == "gpu" and not old_version(d)))


def _ranked(candidates: list[Device]) -> list[Device]:
    """Put GPUs first, and among several the one that reads its memory fastest. Among CPUs, Intel's
    runtime launches fastest."""
    has_rivals = sum(device.type == "gpu" for device in candidates) > 1

    def preference(device: Device) -> tuple[int, float, bool, bool]:
        kind = ("gpu", "cpu", "accelerator", "simulator").index(device.type)
        seconds = _gather_seconds(device) if has_rivals and device.type == "gpu" else 0
        return kind, seconds, device.shared_memory, "Intel" not in device.platform

    return sorted(candidates, key=preference)


def _gather_seconds(device: Device) -> float:
    """A GPU that does not work comes first, so that the user hears of it."""
    try:
        return 0 if fault(device) else device_costs(device).gather
    except ClgraphError:
        return math.inf


def _matching(text: str) -> list[Device]:
    if text in ("gpu", "cpu"):
        import pyopencl as cl

        wanted = cl.device_type.GPU if text == "gpu" else cl.device_type.CPU
        return [device for device in devices() if device._handle.type & wanted]
    if text.isdecimal() and (numbered := [d for d in devices() if d.index == int(text)]):
        return numbered
    if not text or (text.isdecimal() and len(text) < 3):  # "3090" is a name, "3" is not.
        return []
    words = (text, _ALIASES.get(text, text))
    # A runtime's name comes first: on an Intel processor, "intel" is in PoCL's device name too.
    for describe in (lambda d: d.platform, lambda d: f"{d} {d.vendor} {d._handle.platform.name}"):
        if found := [d for d in devices() if any(word in describe(d).lower() for word in words)]:
            return found
    return []


def _pyopencl_choice(setting: str) -> list[Device]:
    listed = devices()  # Starts the loader with the packaged runtime in view.

    import pyopencl as cl

    try:
        handles = cl.choose_devices(interactive=False, answers=setting.split(":"))
    except (cl.Error, RuntimeError):
        return []
    return [device for device in listed if device._handle in handles]


def _first_working(matches: list[Device], origin: str) -> Device:
    ranked = _ranked(matches)
    for place, device in enumerate(ranked):
        if fault(device) is None:
            for better in ranked[:place]:
                _pass_over(better, str(fault(better)))
            return device
    if matches:
        problem = f"{matches[0]} is not usable: it {fault(matches[0])}"
        problem += " (`clgraph devices --recheck` tests it again)"
    else:
        problem = f"no device matches {origin}"
    rows = [f"  {device.index:<4}  {device.type:<9}  {device}" for device in devices()]
    rows.append("  host  reference  NumPy and SciPy")
    if remedy := missing_gpu():
        rows.append(remedy)
    elif not devices() or (not matches and process_limit() is not None):
        rows.append(f"A driver may be missing; {driver_advice()}")
    raise DeviceError("\n".join([f"{problem}. The devices here are:", *rows]))
