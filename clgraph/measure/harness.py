"""Interleaved timing: on a noisy machine, only contenders that take turns can be compared."""

import gc
import statistics
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

T = TypeVar("T")

NOISE_FLOOR = 0.05
FEWEST_SAMPLES = 3
# With fewer samples the noise is unknown, and one run can take twice as long as the next.
_BLIND_RATIO = 3
# A gap this wide counts even if one stray sample spoils the rank test.
_PLAIN_RATIO = 1.5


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

    @property
    def spread(self) -> float:
        """Half the range between the quartiles."""
        return (self.quartiles[1] - self.quartiles[0]) / 2


def faster(a: Record, b: Record) -> bool:
    """Whether `a` beats `b` beyond the noise: by more than both spreads, and by a rank test."""
    if b.median - a.median <= max(a.spread + b.spread, NOISE_FLOOR * a.median):
        return False
    if min(len(a.samples), len(b.samples)) < FEWEST_SAMPLES:
        return b.median > _BLIND_RATIO * a.median
    if max(a.samples) < min(b.samples) or _PLAIN_RATIO * a.quartiles[1] < b.quartiles[0]:
        return True
    from scipy.stats import mannwhitneyu

    return bool(mannwhitneyu(a.samples, b.samples, alternative="less").pvalue <= 0.05)


def turns(contenders: Sequence[T], rounds: int) -> Iterator[tuple[int, T]]:
    """Yield every contender in every round, and start each round with a different one."""
    for turn in range(rounds):
        shift = turn % len(contenders)
        yield from ((turn, contender) for contender in (*contenders[shift:], *contenders[:shift]))


def interleave(
    contenders: Sequence[Contender], cases: Iterable[Any], warm_ups: int = 1
) -> dict[str, Record]:
    """Time every contender on every case, in turns.

    Each sample follows `warm_ups` untimed runs of the same contender, so none pays for the caches
    that its rival emptied or for its own sleeping threads.
    """
    records = {contender.name: Record(contender.name) for contender in contenders}
    cases = list(cases)
    for turn, contender in turns(contenders, len(cases)):
        if contender.few is None or turn < contender.few:
            for _ in range(0 if contender.own_clock or contender.few else warm_ups):
                contender.run(cases[turn])
            records[contender.name].samples.append(_sample(contender, cases[turn]))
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
