"""Finding the system's drivers, and the one that the `cpu` extra installs."""

import ctypes
import os
import platform
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from clgraph.runtime.device import Device

_LIBRARIES = ("libintelocl.so", "intelocl64.dll")
_SHORT_NAMES = {"Portable Computing Language": "PoCL", "Intel(R) OpenCL": "Intel OpenCL"}
# The loader looks for drivers once per process, on the first request for platforms.
_PYOPENCL_CAME_FIRST = "pyopencl" in sys.modules
_MOST_PLATFORMS = 32
_lock = threading.Lock()


def devices() -> list[Device]:
    """Return every OpenCL device on this machine, whether it works or not."""
    with _lock:
        return list(_discover())


def start_drivers() -> None:
    """Start the drivers in the background, for a caller that has other work to do first."""
    # No other library can load while a driver does, and pyopencl changes the environment, which is
    # not safe while a driver reads it.
    with suppress(ImportError):
        import hashlib, json, mmap, queue, unicodedata  # noqa: E401, F401, I001
        import pyopencl  # noqa: F401

        threading.Thread(target=_try_devices, name="clgraph drivers").start()


def _try_devices() -> None:
    with suppress(Exception):  # The caller's own `devices()` meets the same error, and reports it.
        devices()


def driver_advice() -> str:
    """Return the one step that would give this machine a working device."""
    if _packaged_runtime() is None:
        if sys.platform in ("linux", "win32") and platform.machine() in ("x86_64", "AMD64"):
            return "to install a driver: pip install intel-opencl-rt intel-cmplr-lib-rt"
    elif setting := _users_loader_setting():
        return f"unset {setting} to use the installed CPU runtime"
    elif _PYOPENCL_CAME_FIRST:
        return "call clgraph.devices() before using pyopencl, so that the CPU runtime can load"
    if sys.platform == "linux":
        return "to install a driver: sudo apt-get install pocl-opencl-icd"
    return "install your vendor's OpenCL driver"


@cache
def _discover() -> tuple[Device, ...]:
    with _packaged_runtime_visible():
        import pyopencl as cl

        _load_drivers()
        try:
            platforms = cl.get_platforms()
        except cl.Error:  # The loader reports "no platform" as an error.
            platforms = []
    found: list[Device] = []
    for vendor_platform in platforms:
        try:
            for handle in vendor_platform.get_devices():
                found.append(_describe(len(found), handle))
        except cl.Error:  # Mesa lists platforms that have no device.
            continue
    return tuple(found)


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


def _describe(index: int, handle: Any) -> Device:
    import pyopencl as cl

    is_gpu, is_cpu = handle.type & cl.device_type.GPU, handle.type & cl.device_type.CPU
    simulated = (is_gpu and is_cpu) or "emulation" in handle.platform.name.lower()
    try:
        shared_memory = bool(handle.host_unified_memory)
    except cl.Error:  # Deprecated in OpenCL 2.0.
        shared_memory = bool(is_cpu)
    return Device(
        index=index,
        name=handle.name.strip(),
        vendor=handle.vendor.strip(),
        type="simulator" if simulated else "gpu" if is_gpu else "cpu" if is_cpu else "accelerator",
        platform=_SHORT_NAMES.get(handle.platform.name, handle.platform.name),
        driver=handle.driver_version.strip(),
        compute_units=handle.max_compute_units,
        memory=handle.global_mem_size,
        max_buffer=handle.max_mem_alloc_size,
        local_memory=handle.local_mem_size,
        max_group=min(handle.max_work_group_size, handle.max_work_item_sizes[0]),
        fp64="cl_khr_fp64" in handle.extensions.split(),
        shared_memory=shared_memory,
        vector_width=handle.native_vector_width_float,
        _handle=handle,
    )


@contextmanager
def _packaged_runtime_visible() -> Iterator[None]:
    """The wheel's own .icd file names a path that does not exist, so name its library here.

    OCL_ICD_FILENAMES adds to the system's drivers, where OCL_ICD_VENDORS would replace them.
    """
    library = None if _users_loader_setting() else _packaged_runtime()
    if library is None:
        yield
        return
    os.environ["OCL_ICD_FILENAMES"] = str(library)
    try:
        yield
    finally:
        del os.environ["OCL_ICD_FILENAMES"]


def _users_loader_setting() -> str | None:
    return next((n for n in ("OCL_ICD_VENDORS", "OCL_ICD_FILENAMES") if os.environ.get(n)), None)


def _packaged_runtime() -> Path | None:
    try:
        files = metadata.files("intel-opencl-rt") or []
    except metadata.PackageNotFoundError:
        return None
    paths = (Path(str(file.locate())).resolve() for file in files if file.name in _LIBRARIES)
    return next((path for path in paths if path.exists()), None)
