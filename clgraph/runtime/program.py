"""A built kernel file, and launching its kernels."""

import struct
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from clgraph.errors import ClgraphError, DeviceCapacityError
from clgraph.runtime.arguments import Slot
from clgraph.runtime.buffer import Buffer
from clgraph.runtime.compiler import Compiled, compiled
from clgraph.runtime.queue import Queue
from clgraph.runtime.signature import PROBE
from clgraph.runtime.source import KernelSource
from clgraph.runtime.templates import AUTHOR_PREFIX, SEPARATOR
from clgraph.text import counted, size_text, unknown

Define: TypeAlias = int | str
Argument: TypeAlias = Buffer | int | float | np.generic | tuple[float, ...] | None

_MAX_IN_FLIGHT = 256


class Kernel:
    """Launches one kernel, when it is called as `kernel(work_items, *arguments)`.

    The launch is rounded up to whole work-groups, so the kernel must check its own bounds.

    Each argument is checked against its parameter. A pointer takes a `Buffer` of the same type,
    signed or not, or None for a null pointer. A number takes a Python number, which is converted,
    or a NumPy scalar of the same type. A vector takes a tuple.
    """

    def __init__(self, queue: Queue, handle: Any, group: int, program: Compiled) -> None:
        self._queue, self._handle = queue, handle
        self.name: str = handle.function_name
        title = self.name.partition(SEPARATOR)[0] or self.name
        self._slots = [
            Slot(title, own, program.reinterprets) for own in program.signatures[self.name]
        ]
        # set_arg finds a scalar's type by C++ exceptions, at 50 us each. This method skips that.
        self._set_bytes = getattr(handle, "_set_arg_buf", handle.set_arg)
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
        if len(arguments) != len(self._slots):
            names = ", ".join(slot.parameter.name for slot in self._slots)
            raise ClgraphError(
                f"{self.name} takes {len(self._slots)} arguments, not {len(arguments)}: "
                f"after the number of work-items, give {names or 'nothing'}"
            )
        extent = (*items, 1, 1)[:3] if isinstance(items, tuple) else (items, 1, 1)
        if 0 in extent:  # OpenCL has no empty launch.
            return
        self._set(arguments)
        (x, y, z), (gx, gy, gz), queue = map(int, extent), self._group, self._queue
        size = (x + -x % gx, y + -y % gy, z + -z % gz)
        if len(queue.in_flight) >= _MAX_IN_FLIGHT:
            queue.finish()
        queue.in_flight.append(arguments)
        queue.counters.launches += 1
        queue.counters.work_items += size[0] * size[1] * size[2]
        queue.cl.enqueue_nd_range_kernel(queue.handle, self._handle, size, self._group)

    def _set(self, arguments: Sequence[Argument]) -> None:
        set_buffer, set_bytes, slots = self._handle.set_arg, self._set_bytes, self._slots
        for index, value in enumerate(arguments):
            slot = slots[index]
            if isinstance(value, Buffer):
                if value.dtype not in slot.accepted:
                    slot.check_pointer(value)
                set_buffer(index, value._memory)
            elif value is None:
                if None not in slot.accepted:
                    slot.check_pointer(None)
                set_buffer(index, None)
            else:
                try:
                    data = slot.packers[type(value)](value)
                except (KeyError, struct.error, OverflowError):
                    data = slot.packed(value)
                set_bytes(index, data)


class Function:
    """Stands for an INLINE function to which an operator's file has been applied.

    A `Program` offers it under the function's name, and the methods of `Operators` take it.
    """

    def __init__(self, name: str, kernels: dict[str, Kernel], group: int) -> None:
        self.name, self._kernels, self._group = name, kernels, group

    def _kernel(self, role: str, file: str, arguments: Sequence[Argument]) -> Kernel:
        """The kernel that `clgraph/<file>` made, once `arguments` are known to be as many as the
        author's parameters."""
        if role not in self._kernels:
            raise ClgraphError(f'put #include "clgraph/{file}" after the function {self.name}')
        parameters = [slot.parameter for slot in self._kernels[role]._slots]
        names = [
            own.name.removeprefix(AUTHOR_PREFIX)
            for own in parameters
            if own.name.startswith(AUTHOR_PREFIX)
        ]
        if len(names) != len(arguments) and parameters[0].declared:
            raise ClgraphError(
                f"{self.name} takes {counted(len(names), 'argument')} from the host "
                f"({', '.join(names)}), not {len(arguments)}"
            )
        return self._kernels[role]


class Program:
    """A kernel file that `job.build` has built.

    Each kernel is an attribute that holds a `Kernel`. So is each function to which an operator's
    file was applied, as a `Function`.
    """

    def __init__(self, kernels: list[Kernel], group: int, source: KernelSource) -> None:
        self._source = source
        self._kernels = {kernel.name: kernel for kernel in kernels}
        made: dict[str, dict[str, Kernel]] = {}
        for kernel in kernels:
            function, _, role = kernel.name.rpartition(SEPARATOR)
            if function:
                made.setdefault(function, {})[role] = kernel
        vars(self).update({name: Function(name, own, group) for name, own in made.items()})
        vars(self).update(self._kernels)
        self.group = group
        """The value of GROUP: the work-group size at which it was built."""

    def __getattr__(self, name: str) -> Any:
        known = dict.fromkeys(own.partition(SEPARATOR)[0] for own in vars(self).get("_kernels", ()))
        hint = ". An INLINE function appears here once an operator's file is included after it"
        raise AttributeError(unknown("kernel", name, known) + hint)


def build(
    queue: Queue, path: Path, defines: Mapping[str, Define], group: int, cached: bool
) -> Program:
    """Build with the largest GROUP, up to `group`, at which every kernel fits the device."""
    source, device = KernelSource(path), queue.device
    cached = cached and device.type != "simulator"
    group = 1 << (min(group, device.max_group).bit_length() - 1)
    while True:
        settings = {**defines, "GROUP": group}
        options = ["-cl-std=CL1.2", *(f"-D{name}={value}" for name, value in settings.items())]
        program = compiled(queue, path, source.text, options, cached)
        handles = [own for own in program.handle.all_kernels() if own.function_name != PROBE]
        kernels = [Kernel(queue, handle, group, program) for handle in handles]
        misfit = next((kernel for kernel in kernels if not kernel._fits), None)
        if misfit is None:
            return Program(kernels, group, source)
        if group == 1:
            raise DeviceCapacityError(
                f"the kernel {misfit.name} needs work-groups of {misfit._group} with "
                f"{size_text(misfit._local_bytes)} of local memory, which {device} does not give"
            )
        group //= 2
