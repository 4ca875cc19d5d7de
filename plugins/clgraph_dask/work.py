"""What every task starts from, and what it sends back."""

import threading
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np

import clgraph
from clgraph.plugin import Array, Plan, plan, select_device
from clgraph_dask.shipping import received, while_shipped
from clgraph_dask.store import Store
from clgraph_shortest_paths import SplitRun, Summary

# Warning filters belong to the whole process, and a device runs one job at a time anyway.
_turn = threading.RLock()


@dataclass(frozen=True, eq=False)
class Problem(SplitRun):
    """The run that every task works on."""

    how: dict[str, Any]
    """The keywords of `clgraph.run` that say where and how, and not what."""

    def plan(self, settings: dict[str, Any], matrix_fits: bool) -> Plan:
        """What this worker would do."""
        with _unheard():
            settings = {**self.how, **settings}
            return plan("apsp", self.graph, settings, streamed=True, matrix_fits=matrix_fits)

    def device(self) -> clgraph.Device | None:
        """This worker's device, or None for the host."""
        asked = self.how.get("device", "auto")
        if asked == "auto" and self.how.get("variant") == "reference":
            return None
        with _unheard():
            return select_device(asked)


@dataclass
class Report:
    place: tuple[slice, slice]
    variant: str = ""
    device: str = ""
    """The device's name. It is empty for rows that were only read from the store."""
    rounded: bool = False
    summary: Summary | None = None
    cells: Array | None = field(default=None, repr=False)
    """The distances, if the client is to have them."""
    seconds: dict[str, float] = field(default_factory=dict)

    @contextmanager
    def timed(self, phase: str) -> Iterator[None]:
        start = time.perf_counter()
        yield
        self.seconds[phase] = time.perf_counter() - start


@dataclass(frozen=True, eq=False)
class Attempt:
    """Describes one attempt at the result. A second one follows if float32 rounds too much."""

    shipment: str
    """The name of the Problem, which is shipped only once for all attempts."""
    dtype: np.dtype[Any]
    store: Store | None
    gathered: bool
    """Whether the distances go back to the client."""
    heights: Array | None = None
    """Johnson's potentials, if the blocks are to be reweighted."""

    @property
    def problem(self) -> Problem:
        problem: Problem = received(self.shipment)
        return problem


def run_here(algorithm: str, data: Any, settings: dict[str, Any]) -> Any:
    with _unheard():
        return clgraph.run(algorithm, data, **settings)


def deliver(name: str, report: Report, cells: Array, band: int | None = None) -> Report:
    """Put finished distances where the Attempt of that name wants them."""
    attempt: Attempt = received(name)
    problem = attempt.problem
    report.rounded = problem.is_rounded(cells)
    if attempt.gathered:
        report.cells = cells
    if attempt.store is not None:
        with report.timed("store"), while_shipped(name):
            attempt.store.write(report.place, cells, band)
    return report


@contextmanager
def _unheard() -> Iterator[None]:
    """Silence the warnings in a worker. The client gives each one once, from the reports."""
    with _turn, warnings.catch_warnings(action="ignore", category=clgraph.ClgraphWarning):
        yield
