"""What it costs to use a device. It is measured once, and kept in the cache."""

import json
import time
from collections.abc import Callable
from functools import cache as remembered
from typing import NamedTuple

import numpy as np

from clgraph.runtime import cache
from clgraph.runtime.device import Device, identity
from clgraph.runtime.job import Job, started
from clgraph.runtime.source import SHARED_KERNELS

# Raise it when a measurement changes.
_VERSION = 1
# The work grows until it takes this long, which is far longer than a launch.
_LONG_ENOUGH_SECONDS = 0.02
# At 64 MiB, the table is larger than nearly every cache.
_TABLE_WORDS, _SENT_WORDS = 2**24, 2**22
_GATHER_ITEMS = (2**16, 2**18, 2**20, 2**22)
_GATHERS_PER_ITEM, _LAUNCHES = 16, 32


class Costs(NamedTuple):
    """Each is in seconds."""

    launch: float
    """One launch among many that are queued."""
    wait: float
    """Reading a word that a kernel has just written."""
    byte: float
    """Sending a byte to the device."""
    gather: float
    """Reading a word at a random place in memory, while the whole device does so."""


@remembered
def device_costs(device: Device) -> Costs:
    """The first call for a device and driver takes a build and about 0.1 s more."""
    cores = device.compute_units if device.type == "cpu" else 0
    key = f"{_VERSION}\n{identity(device)}\n{device.shape} {cores}"
    if (stored := cache.load("costs", key)) is not None:
        return Costs(*json.loads(stored))
    with started(device) as job:
        costs = _measured(job)
    cache.store("costs", key, json.dumps(costs).encode())
    return costs


def _measured(job: Job) -> Costs:
    kernel = job.build(SHARED_KERNELS / "dense" / "gather.cl").gather
    room = min(job.device.max_buffer, job.device.memory // 4) // 4
    words = min(_TABLE_WORDS, 1 << (room.bit_length() - 1))
    table, sums = (
        job.full(words, 1, np.uint32),
        job.empty(min(max(_GATHER_ITEMS), words), np.uint32),
    )
    sent = np.ones(min(_SENT_WORDS, words), np.uint32)

    def gather(items: int) -> int:
        kernel(min(items, sums.size), table, words - 1, sums)
        return min(items, sums.size) * _GATHERS_PER_ITEM

    def launch(count: int) -> int:
        for _ in range(count):
            kernel(1, table, 0, sums)
        return count

    def wait(count: int) -> int:
        for _ in range(count):
            kernel(1, table, 0, sums)
            job.last(sums)
        return count

    def send(size: int) -> int:
        kernel(1, job.upload(sent[:size]), 0, sums)
        return sent.nbytes

    sizes = {launch: (_LAUNCHES,), wait: (_LAUNCHES,), send: (len(sent),), gather: _GATHER_ITEMS}
    return Costs(*(1 / best_rate(job, work, own) for work, own in sizes.items()))


def best_rate(job: Job, launch: Callable[[int], int], sizes: tuple[int, ...]) -> float:
    """`launch` returns the work that it has queued. Each size runs twice, as a start is slow."""
    best = 0.0
    for size in sizes:
        for _ in range(2):
            job.wait()
            start, work = time.perf_counter(), launch(size)
            job.wait()
            best = max(best, work / (time.perf_counter() - start))
        if work / best > _LONG_ENOUGH_SECONDS:
            break
    return best
