"""Choosing a device from the user's `device` argument. One that was asked for is never replaced."""

import os
import warnings
from collections.abc import Iterable, Iterator
from numbers import Integral

from clgraph.errors import ClgraphWarning, DeviceError
from clgraph.memory import process_limit
from clgraph.runtime.device import Device
from clgraph.runtime.drivers.discovery import devices
from clgraph.runtime.drivers.health import fault
from clgraph.runtime.drivers.loader import driver_advice, hidden_gpu

_ALIASES = {"amd": "advanced micro devices"}


def select_device(request: str | int | Device | None) -> Device | None:
    """Return the device on which `clgraph.run` would run with this `device`; None is the host."""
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
        ranked = sorted(devices(), key=_preference)
        yield from _working(ranked[ranked.index(tried) + 1 :])
        yield None


def _automatic() -> Device | None:
    if remedy := _hidden_gpu():
        warnings.warn(remedy, ClgraphWarning, stacklevel=2)
    if best := next(_working(sorted(devices(), key=_preference)), None):
        return best
    problem, advice = "no OpenCL device was found", driver_advice()
    if devices() and all(device.type == "simulator" for device in devices()):
        problem, advice = "the only device is a simulator", "ask for it by name or as gpu to use it"
    elif devices():
        problem = "no OpenCL device works"
    message = f"{problem}, so the host reference runs instead; {advice}"
    warnings.warn(message, ClgraphWarning, stacklevel=4)
    return None


def _hidden_gpu() -> str | None:
    return hidden_gpu(tuple(device.vendor for device in devices()))


def _preference(device: Device) -> tuple[int, bool, int, bool]:
    """Rank GPUs with their own memory first, then other GPUs, then CPUs, where Intel's runtime
    launches fastest."""
    rank = ("gpu", "cpu", "accelerator", "simulator").index(device.type)
    size = 0 if device.type == "cpu" else device.compute_units
    return rank, device.shared_memory, -size, "Intel" not in device.platform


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
    ranked = sorted(matches, key=_preference)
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
    if remedy := _hidden_gpu():
        rows.append(remedy)
    elif not devices() or (not matches and process_limit() is not None):
        rows.append(f"A driver may be missing; {driver_advice()}")
    raise DeviceError("\n".join([f"{problem}. The devices here are:", *rows]))
