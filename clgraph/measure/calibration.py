"""A fixed workload, whose time tells how fast a machine is at the moment."""

import time
from pathlib import Path
from typing import Any

import numpy as np

from clgraph.runtime.device import Device
from clgraph.runtime.job import started

_TABLE_WORDS, _ITEMS_PER_UNIT, _LAUNCHES, _HOST_STEPS = 2**15, 1024, 4, 20_000


# Of the mixes that were tried on a shared virtual machine, this one followed real runs best.
_DEVICE_SHARE = 0.8


class Calibration:
    """Like a run, it has some work on the host, some on every compute unit, and waits between."""

    def __init__(self) -> None:
        self._buffers: dict[Device, Any] = {}

    def seconds(self, device: Device | None) -> float:
        """Return a weighted geometric mean of the device's time and the host's."""
        start = time.perf_counter()
        sum(step * step for step in range(_HOST_STEPS))
        on_host = time.perf_counter() - start
        if device is None or device.type == "simulator":
            return on_host
        return float(self._on(device) ** _DEVICE_SHARE * on_host ** (1 - _DEVICE_SHARE))

    def _on(self, device: Device) -> float:
        items = _ITEMS_PER_UNIT * device.compute_units
        with started(device) as job:
            kernel = job.build(Path(__file__).with_suffix(".cl"), group=64).calibrate
            if device not in self._buffers:
                self._buffers[device] = [job.full(n, 1, np.uint32) for n in (_TABLE_WORDS, items)]
            table, sums = self._buffers[device]
            moments = []
            for _ in range(1 + _LAUNCHES):  # The first one wakes the device.
                kernel(items, table, _TABLE_WORDS - 1, sums)
                job.wait()
                moments.append(time.perf_counter())
        return moments[-1] - moments[0]
