"""Listing the devices of every driver."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

from clgraph.cores import usable_cores
from clgraph.runtime import forks
from clgraph.runtime.device import Device, identity
from clgraph.runtime.drivers import loader

_SHORT_NAMES = {"Portable Computing Language": "PoCL", "Intel(R) OpenCL": "Intel OpenCL"}
_LEAST_CORE_CACHE, _MOST_CORE_CACHE = 2**18, 2**22
# PoCL 4 renamed the setting.
_POCL_LIMITS = ("POCL_MAX_PTHREAD_COUNT", "POCL_CPU_MAX_CU_COUNT")
_lock = threading.Lock()


def devices() -> list[Device]:
    """Return every OpenCL device on this machine, whether it works or not."""
    forks.require_own_drivers()
    with _lock:
        return list(_discover())


def physical_identity(device: Device) -> str:
    """Return text that tells a device from an identical one in the same machine.

    It holds the card's place on the bus where the driver gives that, and otherwise its position
    among its twins.
    """
    own = identity(device)
    twins = [other.index for other in devices() if identity(other) == own]
    position = twins.index(device.index) if device.index in twins else 0
    return f"{own}\n{_bus_address(device._handle) or position}"


def _bus_address(handle: Any) -> str:
    import pyopencl as cl

    extensions = handle.extensions.split()
    with suppress(cl.Error, AttributeError):
        if "cl_nv_device_attribute_query" in extensions:
            return f"{handle.pci_domain_id_nv}:{handle.pci_bus_id_nv}:{handle.pci_slot_id_nv}"
        if "cl_amd_device_attribute_query" in extensions:
            place = handle.topology_amd
            return f"{place.bus}:{place.device}.{place.function}"
    return ""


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


@cache
def _discover() -> tuple[Device, ...]:
    forks.note_drivers_started()
    found: list[Device] = []
    with _threads_within_our_cores():
        platforms = loader.platforms()
        import pyopencl as cl

        for vendor_platform in platforms:
            with suppress(cl.Error):  # Mesa lists platforms that have no device.
                for handle in vendor_platform.get_devices():
                    found.append(_describe(len(found), handle))
    return tuple(found)


@contextmanager
def _threads_within_our_cores() -> Iterator[None]:
    """PoCL starts a thread for each core of the machine, whatever this process is allowed, and
    wakes them all for every command."""
    wanted = usable_cores() < (os.cpu_count() or 1) and os.environ.keys().isdisjoint(_POCL_LIMITS)
    if wanted:
        os.environ.update(dict.fromkeys(_POCL_LIMITS, str(usable_cores())))
    try:
        yield
    finally:
        for name in _POCL_LIMITS if wanted else ():
            del os.environ[name]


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
        core_cache=_core_cache(handle),
        atomics64="cl_khr_int64_base_atomics" in handle.extensions.split(),
    )


def _core_cache(handle: Any) -> int:
    """Intel's runtime reports a core's own cache as the global cache. PoCL reports the cache that
    all cores share there, and a core's own as the local memory."""
    sizes = (handle.global_mem_cache_size, handle.local_mem_size)
    return max([_LEAST_CORE_CACHE, *(size for size in sizes if size <= _MOST_CORE_CACHE)])
