"""A built kernel file, and launching its kernels."""

import struct
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from clgraph.errors import ClgraphError, DeviceCapacityError
from clgraph.runtime import guards
from clgraph.runtime.arguments import Slot
from clgraph.runtime.buffer import Buffer
from clgraph.runtime.compiler import Compiled, compiled
from clgraph.runtime.queue import Queue
from clgraph.runtime.signature import PROBE, as_written
from clgraph.runtime.source import KernelSource
from clgraph.runtime.templates import AUTHOR_PREFIX, SEPARATOR
from clgraph.text import counted, size_text, unknown

Define: TypeAlias = int | str
Argument: TypeAlias = Buffer | int | float | np.generic | tuple[float, ...] | bytes | None

_MAX_IN_FLIGHT = 256
_UNSET = object()


class Kernel:
    """Launches one kernel, when it is called as `kernel(work_items, *arguments, **named)`.

    Arguments are given in order, or by the names of the kernel's parameters, as in Python. The
    launch is rounded up to whole work-groups, so the kernel must check its own bounds.

    Each argument is checked against its parameter. A pointer takes a `Buffer` of the same type,
    signed or not, or None for a null pointer. A number takes a Python number, which is converted,
    or a NumPy scalar of the same type. A vector takes a tuple.

    A pointer that is not `const` may get a read-only buffer. Its first such launch is then checked
    on a copy, which takes a wait, and it is an error if the kernel writes there.
    """

    def __init__(
        self, queue: Queue, handle: Any, group: int, program: Compiled, source: str
    ) -> None:
        self._queue, self._handle, self._source = queue, handle, source
        self.name: str = handle.function_name
        title = self.name.partition(SEPARATOR)[0] or self.name
        self._slots = [
            Slot(title, own, program.reinterprets) for own in program.signatures[self.name]
        ]
        self._title, self._names = title, [slot.name for slot in self._slots]
        self._author_names = [
            name.removeprefix(AUTHOR_PREFIX)
            for name in self._names
            if name.startswith(AUTHOR_PREFIX)
        ]
        # What each parameter was last given: a buffer's serial number, or a value's bytes.
        self._current: list[object] = [_UNSET] * len(self._slots)
        # The pointers that are still to be checked when they get a read-only buffer, or None.
        self._may_write = {i for i, slot in enumerate(self._slots) if slot.parameter.writable}
        self._may_index = set(range(len(self._slots)))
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

    def __call__(
        self, items: int | tuple[int, ...], *arguments: Argument, **named: Argument
    ) -> None:
        if named:
            arguments = self._in_order(arguments, named)
        if len(arguments) != len(self._slots):
            names = ", ".join(self._names)
            raise ClgraphError(
                f"{self.name} takes {len(self._slots)} arguments, not {len(arguments)}: "
                f"after the number of work-items, give {names or 'nothing'}"
            )
        extent = (*items, 1, 1)[:3] if isinstance(items, tuple) else (items, 1, 1)
        if 0 in extent:  # OpenCL has no empty launch.
            return
        stand_ins = self._set(arguments)
        (x, y, z), (gx, gy, gz), queue = map(int, extent), self._group, self._queue
        size = (x + -x % gx, y + -y % gy, z + -z % gz)
        if len(queue.in_flight) >= _MAX_IN_FLIGHT:
            queue.finish()
        queue.in_flight.append(arguments)
        queue.counters.launches += 1
        queue.counters.work_items += size[0] * size[1] * size[2]
        queue.cl.enqueue_nd_range_kernel(queue.handle, self._handle, size, self._group)
        for index, upload, copy in stand_ins:
            name = self._names[index].removeprefix(AUTHOR_PREFIX)
            guards.check_unchanged(queue, self._title, name, upload, copy)
            if not guards.assigns_to(self._body, name):
                self._may_write.discard(index)

    @cached_property
    def _body(self) -> str:
        return guards.body_of(self._source, as_written(self._title))

    def _check_null(self, index: int, arguments: Sequence[Argument]) -> None:
        """In an operator's kernel, only the parameters of the author's function are checked."""
        prefix = AUTHOR_PREFIX * (SEPARATOR in self.name)
        if self._names[index].startswith(prefix):
            named = zip(self._names, arguments, strict=True)
            given = {n.removeprefix(prefix): value for n, value in named if n.startswith(prefix)}
            guards.check_null(
                self._title, self._body, self._names[index].removeprefix(prefix), given
            )
        self._may_index.discard(index)

    def _in_order(
        self, first: tuple[Argument, ...], named: Mapping[str, Argument]
    ) -> tuple[Argument, ...]:
        remaining = self._names[len(first) :]
        if len(named) == len(remaining):
            with suppress(KeyError):
                return (*first, *[named[name] for name in remaining])
        if self._slots and not self._slots[0].parameter.declared:
            raise ClgraphError(
                f"{self._queue.device} does not report the names of {self._title}'s parameters, "
                "as OpenCL 1.2 requires; give the arguments in order"
            )
        for name in named:
            if name not in self._names:
                raise ClgraphError(unknown(f"parameter of {self._title}", name, self._names))
            if name not in remaining:
                raise ClgraphError(f"{self._title} got `{name}` both in order and by name")
        missing = ", ".join(name for name in remaining if name not in named)
        raise ClgraphError(f"{self._title} got no argument for {missing}")

    def _set(self, arguments: Sequence[Argument]) -> list[tuple[int, Buffer, Buffer]]:
        """A kernel keeps its arguments between launches, so only those that changed are sent.

        Returns the read-only buffers for which a copy stands in, each with its index and its copy.
        """
        slots, current, stand_ins = self._slots, self._current, []
        for index, value in enumerate(arguments):
            if isinstance(value, Buffer):
                if current[index] != value._serial:
                    if value.dtype not in slots[index].accepted:
                        slots[index].check_pointer(value)
                    if value._read_only and index in self._may_write and value.size:
                        stand_ins.append((index, value, guards.stand_in(self._queue, value)))
                        value = stand_ins[-1][2]
                    self._handle.set_arg(index, value._memory)
                    current[index] = value._serial
            elif value is None:
                if current[index] is not None:
                    slots[index].check_pointer(None)
                    if guards.thread.got_no_weights and index in self._may_index:
                        self._check_null(index, arguments)
                    self._handle.set_arg(index, None)
                    current[index] = None
            else:
                try:
                    data = slots[index].packers[type(value)](value)
                except (KeyError, struct.error, OverflowError):
                    data = slots[index].packed(value)
                if current[index] != data:
                    self._set_bytes(index, data)
                    current[index] = data
        return stand_ins


class Function:
    """Stands for an INLINE function to which an operator's file has been applied.

    A `Program` offers it under the function's name, and the methods of `Operators` take it.
    """

    def __init__(self, name: str, kernels: dict[str, Kernel], group: int) -> None:
        self.name, self._kernels, self._group = name, kernels, group

    def _made(self, role: str, file: str) -> Kernel:
        if role not in self._kernels:
            raise ClgraphError(f'put #include "clgraph/{file}" after the function {self.name}')
        return self._kernels[role]

    def _kernel(self, role: str, file: str, arguments: Sequence[Argument]) -> Kernel:
        """The kernel that `clgraph/<file>` made, once `arguments` are known to be as many as the
        author's parameters."""
        kernel = self._made(role, file)
        names = kernel._author_names
        if len(names) != len(arguments) and kernel._slots[0].parameter.declared:
            raise ClgraphError(
                f"{self.name} takes {counted(len(names), 'argument')} from the host "
                f"({', '.join(names)}), not {len(arguments)}"
            )
        return kernel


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
        vars(self).update({as_written(name): own for name, own in self._kernels.items()})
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
        kernels = [Kernel(queue, handle, group, program, source.text) for handle in handles]
        misfit = next((kernel for kernel in kernels if not kernel._fits), None)
        if misfit is None:
            return Program(kernels, group, source)
        if group == 1:
            raise DeviceCapacityError(
                f"the kernel {misfit.name} needs work-groups of {misfit._group} with "
                f"{size_text(misfit._local_bytes)} of local memory, which {device} does not give"
            )
        group //= 2
