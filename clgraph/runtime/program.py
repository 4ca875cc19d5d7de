"""Building a kernel file for a device, and launching its kernels."""

import os
import struct
import sys
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from clgraph.errors import ClgraphError, DeviceCapacityError
from clgraph.runtime import cache
from clgraph.runtime.buffer import Buffer
from clgraph.runtime.device import identity
from clgraph.runtime.queue import Queue
from clgraph.runtime.source import expand
from clgraph.text import size_text, unknown

Define: TypeAlias = int | str
Argument: TypeAlias = Buffer | int | float | np.generic | tuple[int, ...] | None

_INT, _FLOAT = struct.Struct("=i"), struct.Struct("=f")
_MAX_IN_FLIGHT = 256


class BuildError(ClgraphError):
    def __init__(self, message: str, log: str = "") -> None:
        super().__init__(f"{message}\n{log}".rstrip())
        self.log = log


class Kernel:
    """Call it as `kernel(work_items, *arguments)`.

    The launch is rounded up to whole work-groups, so the kernel checks its own bounds. An int is
    passed as 32 bits and a float as float32; a NumPy scalar keeps its type; a tuple is an int
    vector; None is a null pointer.
    """

    def __init__(self, queue: Queue, handle: Any, group: int) -> None:
        self._queue, self._handle = queue, handle
        self.name: str = handle.function_name
        # set_arg finds a scalar's type by C++ exceptions, at 50 us each; this is its last resort.
        self._set_bytes = getattr(handle, "_set_arg_buf", handle.set_arg)
        self._arity: int = handle.num_args
        info, device = queue.cl.kernel_work_group_info, queue.device
        limit = handle.get_work_group_info(info.WORK_GROUP_SIZE, device._handle)
        required = handle.get_work_group_info(info.COMPILE_WORK_GROUP_SIZE, device._handle)
        self._group = tuple(required) if required[0] else (min(group, limit), 1, 1)
        self._local_bytes: int = handle.get_work_group_info(info.LOCAL_MEM_SIZE, device._handle)
        self._fits = bool(
            np.prod(self._group) <= min(limit, device.max_group)
            and self._local_bytes <= device.local_memory
        )

    def __call__(self, items: int | tuple[int, ...], *arguments: Argument) -> None:
        if len(arguments) != self._arity:
            raise ClgraphError(f"{self.name} takes {self._arity} arguments, not {len(arguments)}")
        extent = (*items, 1, 1)[:3] if isinstance(items, tuple) else (items, 1, 1)
        if 0 in extent:  # OpenCL has no empty launch.
            return
        queue, set_buffer, set_bytes = self._queue, self._handle.set_arg, self._set_bytes
        for index, value in enumerate(arguments):
            if isinstance(value, Buffer):
                set_buffer(index, value._memory)
            elif isinstance(value, int) and -(2**31) <= value < 2**31:
                set_bytes(index, _INT.pack(value))
            elif value is None:
                set_buffer(index, None)
            elif isinstance(value, np.generic):
                set_bytes(index, value.tobytes())
            elif isinstance(value, tuple):
                set_bytes(index, struct.pack(f"={len(value)}i", *value))
            elif isinstance(value, float):
                set_bytes(index, _FLOAT.pack(value))
            else:
                raise ClgraphError(
                    f"argument {index + 1} of {self.name} must be a Buffer, a 32-bit int, a float "
                    f"or a NumPy scalar, not {value!r}"
                )
        (x, y, z), (gx, gy, gz) = map(int, extent), self._group
        size = (x + -x % gx, y + -y % gy, z + -z % gz)
        if len(queue.in_flight) >= _MAX_IN_FLIGHT:
            queue.finish()
        queue.in_flight.append(arguments)
        queue.cl.enqueue_nd_range_kernel(queue.handle, self._handle, size, self._group)


class Program:
    """A built kernel file. Its kernels are attributes, and `group` is its GROUP."""

    def __init__(self, kernels: list[Kernel], group: int) -> None:
        self._kernels = {kernel.name: kernel for kernel in kernels}
        vars(self).update(self._kernels)
        self.group = group

    def __getattr__(self, name: str) -> Kernel:
        raise AttributeError(unknown("kernel", name, self._kernels))


def build(
    queue: Queue, path: Path, defines: Mapping[str, Define], group: int, cached: bool
) -> Program:
    """Build with the largest GROUP, up to `group`, at which every kernel fits the device."""
    source, device = expand(path), queue.device
    group = 1 << (min(group, device.max_group).bit_length() - 1)
    while True:
        settings = {**defines, "GROUP": group}
        options = ["-cl-std=CL1.2", *(f"-D{name}={value}" for name, value in settings.items())]
        handle = _compile(queue, path, source, options, cached and device.type != "simulator")
        kernels = [Kernel(queue, kernel, group) for kernel in handle.all_kernels()]
        misfit = next((kernel for kernel in kernels if not kernel._fits), None)
        if misfit is None:
            return Program(kernels, group)
        if group == 1:
            raise DeviceCapacityError(
                f"the kernel {misfit.name} needs work-groups of {misfit._group} with "
                f"{size_text(misfit._local_bytes)} of local memory, which {device} does not give"
            )
        group //= 2


def _compile(queue: Queue, path: Path, source: str, options: list[str], cached: bool) -> Any:
    cl, handle = queue.cl, queue.device._handle
    key = "\n".join([identity(queue.device), *options, source])
    binary = cache.load("programs", key) if cached else None
    with warnings.catch_warnings(), _stderr_held() as chatter:
        warnings.simplefilter("ignore")  # A non-empty build log is normal.
        if binary:
            try:
                return cl.Program(queue.context, [handle], [binary]).build(options)
            except cl.Error:
                pass  # The driver no longer takes it: build from source.
        program = cl.Program(queue.context, source)
        program.int_ptr  # noqa: B018  Creates the program now, which bypasses pyopencl's own cache.
        try:
            program.build(options)
        except cl.Error as error:
            log = program.get_build_info(handle, cl.program_build_info.LOG).strip()
            chatter.seek(0)
            log = log or chatter.read().decode(errors="replace") or str(error)
            raise BuildError(f"{path.name} does not compile on {queue.device}:", log) from None
        if cached:
            cache.store("programs", key, bytes(program.binaries[0]))
    return program


@contextmanager
def _stderr_held() -> Iterator[Any]:
    """Compilers write notes such as "1 warning generated" straight to the process's stderr."""
    with tempfile.TemporaryFile() as held:
        try:
            sys.stderr.flush()
            saved = os.dup(2)
        except (AttributeError, OSError, ValueError):  # There is no stderr to protect.
            yield held
            return
        os.dup2(held.fileno(), 2)
        try:
            yield held
        finally:
            os.dup2(saved, 2)
            os.close(saved)
