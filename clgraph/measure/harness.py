"""Interleaved timing: on a noisy machine, only contenders that take turns can be compared."""

import gc
import statistics
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Contender:
    name: str
    run: Callable[[Any], Any]
    """Called with one case, inside the timer."""
    check: Callable[[Any, Any], None] | None = None
    """Called with the case and what `run` returned, outside the timer. It raises if wrong."""
    own_clock: bool = False
    """`run` returns its seconds, as a separate program that times itself does."""
    few: int | None = None
    """For one that takes many seconds: time only this many cases, with no warm-up."""


@dataclass
class Record:
    name: str
    samples: list[float] = field(default_factory=list)

    @property
    def median(self) -> float:
        return statistics.median(self.samples)

    @property
    def quartiles(self) -> tuple[float, float]:
        if len(self.samples) < 2:
            return self.median, self.median
        low, _, high = statistics.quantiles(self.samples, n=4, method="inclusive")
        return low, high


def interleave(
    contenders: Sequence[Contender], cases: Iterable[Any], warm_ups: int = 1
) -> dict[str, Record]:
    """Time every contender on every case, starting each round with a different one.

    Each sample follows `warm_ups` untimed runs of the same contender, so none pays for the caches
    that its rival emptied or for its own sleeping threads.
    """
    records = {contender.name: Record(contender.name) for contender in contenders}
    for index, case in enumerate(cases):
        shift = index % len(contenders)
        for contender in (*contenders[shift:], *contenders[:shift]):
            if contender.few is not None and index >= contender.few:
                continue
            for _ in range(0 if contender.own_clock or contender.few else warm_ups):
                contender.run(case)
            records[contender.name].samples.append(_sample(contender, case))
    return records


def _sample(contender: Contender, case: Any) -> float:
    gc.disable()
    try:
        start = time.perf_counter()
        outcome = contender.run(case)
        seconds = time.perf_counter() - start
    finally:
        gc.enable()
    if contender.check is not None:
        contender.check(case, outcome)
    return float(outcome) if contender.own_clock else seconds
