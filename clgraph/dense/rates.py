"""How fast a device is at dense and at sparse work. It is measured once, and kept in the cache."""

import json
from functools import cache as remembered
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from clgraph.dense.product import Multiplier
from clgraph.dense.view import View
from clgraph.runtime import cache
from clgraph.runtime.costs import best_rate, device_costs
from clgraph.runtime.device import Device, identity
from clgraph.runtime.job import Job, started

# Raise it when either measurement changes.
_VERSION = 1
_SIDES = (256, 512, 1024, 2048)


class Rates(NamedTuple):
    """Holds what `device_rates` has measured, per second."""

    relaxations: float
    """Additions with a minimum, in the min-plus product."""
    gathers: float
    """Reads of a word at a random place in memory."""


def device_rates(device: Device, dtype: DTypeLike) -> Rates:
    """Return a device's rates, with relaxations in this float type, for an `Estimate`.

    The first call for a device and driver measures them, which takes a build and about 0.2 s more.
    """
    return _rates(device, np.dtype(dtype))


@remembered
def _rates(device: Device, dtype: np.dtype[Any]) -> Rates:
    key = f"{_VERSION}\n{identity(device)}\n{device.shape} {device.compute_units} {dtype}"
    if (stored := cache.load("rates", key)) is not None:
        return Rates(*json.loads(stored))
    with started(device) as job:
        job.require_type(dtype)
        rates = Rates(_relaxations(job, dtype), 1 / device_costs(device).gather)
    cache.store("rates", key, json.dumps(rates).encode())
    return rates


def _relaxations(job: Job, dtype: np.dtype[Any]) -> float:
    with job.pacer("timing the device", 2 * sum(side**3 for side in _SIDES)) as pacer:
        multiplier = Multiplier(job, pacer, dtype)

        def multiply(side: int) -> int:
            x, u = (View(job.full(side * side, 1, dtype), side, 0, 0) for _ in range(2))
            multiplier.multiply(x, u, u, *[range(side)] * 3)
            return side**3

        return best_rate(job, multiply, _SIDES)
