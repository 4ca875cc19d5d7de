"""The most that a device can do of each kind of work. Each figure is the best of several tries."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from clgraph import Device
from clgraph.plugin import Buffer, Job, Kernel, open_job

# From within a first-level cache to well beyond the last.
_TABLE_BYTES = tuple(2**bits for bits in range(15, 31, 2))
_TRANSFER_BYTES = 2**26
_LONG_ENOUGH_SECONDS, _TRIES = 0.008, 6
_GPU_ITEMS_PER_UNIT, _CHAINS, _QUEUED_LAUNCHES = 4096, 12, 100
_RATES = ("streaming", "gathers", "atomics", "relaxations", "launches", "upload", "download")


@dataclass(frozen=True)
class Ceilings:
    """Rates are per second. Those of reading memory are for each size in `table_bytes`."""

    table_bytes: list[int]
    streaming: list[float]
    """Bytes that are read in order."""
    gathers: list[float]
    """Words that are read at random places."""
    atomics: float
    relaxations: float
    """Additions with a minimum, in float32."""
    launches: float
    """Empty kernels, when many are queued."""
    latency: float
    """The seconds to launch one and wait for it."""
    upload: float
    download: float
    shared_memory: bool
    """If so, a run's transfers copy nothing."""

    def for_size(self, rates: list[float], size: float) -> float:
        """Return the best rate for data of this size. Between two tables, the smaller counts."""
        return max(rates[max(int(np.searchsorted(self.table_bytes, size, "right")) - 1, 0) :])

    def best_with(self, other: "Ceilings") -> "Ceilings":
        """A busy machine can hold back every try of one measurement, so several are combined."""
        best = {
            name: np.maximum(getattr(self, name), getattr(other, name)).tolist() for name in _RATES
        }
        return replace(self, latency=min(self.latency, other.latency), **best)


def measure(device: Device) -> Ceilings:
    with open_job(device) as job:
        values, on_cpu = job.value_defines(np.float32), job.shape == "cpu"
        path, group = Path(__file__).with_suffix(".cl"), 1 if on_cpu else 256
        program = job.build(path, group, CHAINS=_CHAINS, **values)
        items = device.compute_units * (1 if on_cpu else _GPU_ITEMS_PER_UNIT)
        sums = job.empty(16 * items, np.uint32)

        def rate(kernel: Kernel, table: Buffer, work: int, least_steps: int = 1) -> float:
            """`work` is that of one work-item's step."""

            def launch(steps: int) -> None:
                kernel(items, table, table.size - 1, steps, sums)

            return items * work * _best_rate(job, launch, least_steps)

        # Each core needs a stretch of its own, even in the smallest table.
        room, least = min(device.max_buffer, device.memory // 4), 256 * items * on_cpu
        sizes = [size for size in _TABLE_BYTES if least <= size <= room]
        streaming, gathers, step_bytes = [], [], 256 if on_cpu else 16
        for size in sizes:
            table = job.full(size // 4, 1, np.uint32)
            streaming.append(
                rate(program.stream, table, step_bytes, size // items // step_bytes + 1)
            )
            kernels = [program.gather, program.gather_plainly][: 1 + on_cpu]
            gathers.append(max(rate(kernel, table, 1) for kernel in kernels))

        table = job.full(2 ** max((1024 * items * on_cpu).bit_length(), 16), 0, np.uint32)
        relaxations = rate(program.relax, table, 2 * _CHAINS * (values["LANES"] if on_cpu else 1))
        atomics, nothing = (
            rate(program.add_atomically, table, 1),
            partial(program.do_nothing, 1, sums),
        )
        launches = _QUEUED_LAUNCHES / _least_seconds(
            job, lambda: [nothing() for _ in range(_QUEUED_LAUNCHES)]
        )
        latency = _least_seconds(job, nothing, tries=_QUEUED_LAUNCHES)

        array = np.ones(min(_TRANSFER_BYTES, room), np.uint8)
        sending, taking = partial(job.copy_of, array), partial(job.download, job.copy_of(array))
        up, down = (array.nbytes / _least_seconds(job, copy) for copy in (sending, taking))
    rest = (atomics, relaxations, launches, latency, up, down, device.shared_memory)
    return Ceilings(sizes, streaming, gathers, *rest)


def _best_rate(job: Job, launch: Callable[[int], None], steps: int) -> float:
    """Return steps per second, in a launch that is long enough for its start not to count."""
    while steps < 2**29 and _least_seconds(job, partial(launch, steps), 2) < _LONG_ENOUGH_SECONDS:
        steps *= 3
    return steps / _least_seconds(job, partial(launch, steps))


def _least_seconds(job: Job, work: Callable[[], object], tries: int = _TRIES) -> float:
    times = []
    for _ in range(tries):
        job.wait()
        start = time.perf_counter()
        work()
        job.wait()
        times.append(time.perf_counter() - start)
    return min(times)
