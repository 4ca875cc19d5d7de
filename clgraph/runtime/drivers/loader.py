"""Listing the OpenCL platforms, including those whose drivers the system has not registered.

There are two of those. The `cpu` extra's own .icd file names a path that does not exist, and
containers often have NVIDIA's library without its .icd file.
"""

import ctypes
import os
import platform
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any, NamedTuple

from clgraph.memory import process_limit
from clgraph.text import size_text

_PACKAGED_LIBRARIES = ("libintelocl.so", "intelocl64.dll")
_NVIDIA_LIBRARY = "libnvidia-opencl.so.1"
_VENDORS = Path("/etc/OpenCL/vendors")
_NVIDIA_DEVICE = Path("/dev/nvidiactl")  # It exists once NVIDIA's kernel driver is loaded.
# The loader looks for drivers once per process, on the first request for platforms.
_PYOPENCL_CAME_FIRST = "pyopencl" in sys.modules
_MOST_PLATFORMS = 32
# A driver whose dispatch table starts with "OPENCL31" works only after the loader has set it up.
_NEEDS_LOADER = 0x4F50454E434C3331


class _Maker(NamedTuple):
    name: str
    words: tuple[str, ...]
    """One of them is in the vendor's name that each of its drivers gives."""
    package: str
    rusticl: str
    """The name of Mesa's driver for its GPUs."""


_GRAPHICS = Path("/sys/class/drm")
_MAKERS = {
    "0x1002": _Maker("AMD", ("amd", "advanced micro devices"), "rocm-opencl-icd", "radeonsi"),
    "0x8086": _Maker("Intel", ("intel",), "intel-opencl-icd", "iris"),
}


def platforms() -> list[Any]:
    """Start the drivers, and return pyopencl's platforms."""
    packaged = None if _users_setting() else packaged_runtime()
    with _named_to_loader([packaged] * (packaged is not None) + _unregistered_nvidia()):
        import pyopencl as cl

        _load_drivers()
        try:
            found = cl.get_platforms()
        except cl.Error:  # The loader reports "no platform" as an error.
            found = []
    if packaged is not None and sys.platform == "win32":
        listed = {own.int_ptr for own in found}
        found += [cl.Platform.from_int_ptr(p) for p in _platforms_in(packaged) if p not in listed]
    return list(found)


def driver_advice() -> str:
    """Return the one step that would give this machine a working device."""
    packaged = packaged_runtime()
    if (limit := process_limit()) is not None:
        return f"the memory limit (ulimit) of {size_text(limit)} may be too low for a driver"
    if packaged is None:
        if sys.platform in ("linux", "win32") and platform.machine() in ("x86_64", "AMD64"):
            return "to install a driver: pip install intel-opencl-rt intel-cmplr-lib-rt"
    elif setting := _users_setting():
        return f"unset {setting} to use the installed CPU runtime"
    elif sys.platform == "win32":
        key = r"HKLM\SOFTWARE\Khronos\OpenCL\Vendors"
        command = f'reg add {key} /v "{packaged}" /t REG_DWORD /d 0'
        return f"to register the installed CPU runtime, run as administrator: {command}"
    elif _PYOPENCL_CAME_FIRST:
        return "call clgraph.devices() before using pyopencl, so that the CPU runtime can load"
    if sys.platform == "linux":
        return "to install a driver: sudo apt-get install pocl-opencl-icd"
    return "install your vendor's OpenCL driver"


@cache
def hidden_gpu(vendors: tuple[str, ...]) -> str | None:
    """Return the remedy if this machine has a GPU whose maker is not among those of the usable
    GPUs, which are the `vendors`."""
    known = " ".join(vendors).lower()
    if _users_setting():
        return None
    if "nvidia" not in known and _NVIDIA_DEVICE.exists():
        return (
            f"NVIDIA's driver is loaded, but {_NVIDIA_LIBRARY} is missing or lists no GPU; install "
            "its OpenCL package, or start the container with NVIDIA_DRIVER_CAPABILITIES=compute"
        )
    for maker in filter(None, map(_MAKERS.get, _graphics_makers())):
        if not any(word in known for word in maker.words):
            setting = f"set RUSTICL_ENABLE={maker.rusticl}"
            if not (_VENDORS / "rusticl.icd").exists():
                setting = f"install mesa-opencl-icd and {setting}"
            return (
                f"this machine has an {maker.name} GPU that no usable OpenCL driver lists; "
                f"install {maker.package}, or {setting}"
            )
    return None


def _graphics_makers() -> list[str]:
    """Return the PCI vendor numbers of the GPUs that Linux has a graphics driver for."""
    makers = set()
    for file in _GRAPHICS.glob("*/device/vendor"):
        with suppress(OSError):
            makers.add(file.read_text().strip())
    return sorted(makers)


def packaged_runtime() -> Path | None:
    """Return the library that the `cpu` extra has installed, if it has."""
    try:
        files = metadata.files("intel-opencl-rt") or []
    except metadata.PackageNotFoundError:
        return None
    paths = (Path(str(f.locate())).resolve() for f in files if f.name in _PACKAGED_LIBRARIES)
    return next((path for path in paths if path.exists()), None)


def _users_setting() -> str | None:
    return next((n for n in ("OCL_ICD_VENDORS", "OCL_ICD_FILENAMES") if os.environ.get(n)), None)


def _unregistered_nvidia() -> list[str]:
    """The loader passes over a library that is not there, so this need not look for it."""
    if sys.platform != "linux" or _users_setting():
        return []
    for file in _VENDORS.glob("*.icd"):
        with suppress(OSError):
            if b"libnvidia-opencl" in file.read_bytes():
                return []
    return [_NVIDIA_LIBRARY]


@contextmanager
def _named_to_loader(libraries: list[Any]) -> Iterator[None]:
    """OCL_ICD_FILENAMES adds to the system's drivers, where OCL_ICD_VENDORS would replace them."""
    if not libraries or sys.platform == "win32":
        yield
        return
    os.environ["OCL_ICD_FILENAMES"] = os.pathsep.join(map(str, libraries))
    try:
        yield
    finally:
        del os.environ["OCL_ICD_FILENAMES"]


def _platforms_in(library: Path) -> list[int]:
    """Ask a driver for its platforms, as the loader would.

    Windows needs this: in an elevated process its loader ignores OCL_ICD_FILENAMES. The loader then
    passes each call on through the object's own dispatch table, whoever listed the platform.
    """
    pointer, handles = ctypes.c_void_p, (ctypes.c_void_p * _MOST_PLATFORMS)()
    # The driver loads its neighbours by name, some of them not until it first compiles.
    os.environ["PATH"] = f"{os.environ.get('PATH', '')}{os.pathsep}{library.parent}"
    try:
        look_up = ctypes.CDLL(str(library)).clGetExtensionFunctionAddress
    except (OSError, AttributeError):
        return []
    look_up.restype = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_uint, pointer, pointer)
    if not (list_platforms := look_up(b"clIcdGetPlatformIDsKHR")):
        return []
    list_platforms(_MOST_PLATFORMS, handles, None)
    tables = {own: pointer.from_address(own).value or 0 for own in handles if own}
    return [own for own, at in tables.items() if pointer.from_address(at).value != _NEEDS_LOADER]


def _load_drivers() -> None:
    """The first calls load the drivers, which takes a tenth of a second. Through ctypes they let
    other threads run meanwhile, where pyopencl would hold the interpreter's lock."""
    import pyopencl as cl

    with suppress(OSError, AttributeError):  # On Windows, pyopencl does not pass these names on.
        loader, count = ctypes.CDLL(cl._cl.__file__), ctypes.c_uint()
        platforms, every_type = (ctypes.c_void_p * _MOST_PLATFORMS)(), ctypes.c_uint64(0xFFFFFFFF)
        loader.clGetPlatformIDs(_MOST_PLATFORMS, platforms, ctypes.byref(count))
        for handle in platforms[: count.value]:
            loader.clGetDeviceIDs(ctypes.c_void_p(handle), every_type, 0, None, ctypes.byref(count))
