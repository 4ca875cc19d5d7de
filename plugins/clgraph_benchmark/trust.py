"""How far a score can be trusted: its interval, and any sign of a busy or drifting machine."""

import math
from statistics import geometric_mean, mean, median, stdev
from typing import NamedTuple

from clgraph.plugin.measure import Measurement
from clgraph_benchmark.outcome import Outcome

# The interval reaches this many standard deviations of the rounds to either side, and at least 2%.
_DEVIATIONS, _LEAST_MARGIN = 2, 0.02
# A machine has drifted if its best round was this many times as fast as its worst.
_MOST_DRIFT = 1.3
# It was busy if other programs took this much of its cores, at this share of the looks.
_BUSY_BELOW, _MOST_BUSY_LOOKS = 0.85, 0.25


class Interval(NamedTuple):
    low: float
    high: float


def has_rounds(outcome: Outcome) -> bool:
    """An older run took each workload's samples in one go."""
    return any("round" in sample for cell in outcome.cells for sample in cell.samples)


def round_speeds(outcome: Outcome) -> list[float]:
    """Return each round's speed over that of the whole run, on the workloads that are in all.

    Without rounds, the first sample of every workload stands for one, and so on.
    """
    in_rounds = has_rounds(outcome)

    def speeds(cell: Measurement) -> list[float]:
        times: dict[float, list[float]] = {}
        for place, sample in enumerate(cell.samples):
            times.setdefault(sample.get("round", 0) if in_rounds else place, []).append(
                sample["total"]
            )
        return [cell.times().median / median(own) for own in times.values()]

    rows = [speeds(cell) for cell in outcome.cells if cell.status == "ok"]
    rounds = max(map(len, rows), default=0)
    return [geometric_mean(own) for own in zip(*(r for r in rows if len(r) == rounds), strict=True)]


def interval(outcome: Outcome, score: float) -> Interval:
    """Return where a score from another stretch of the same run would most likely lie."""
    logs = [math.log(speed) for speed in round_speeds(outcome)]
    margin = max(_DEVIATIONS * stdev(logs) if len(logs) > 1 else 0, _LEAST_MARGIN)
    return Interval(score / math.exp(margin), score * math.exp(margin))


def doubts(outcome: Outcome) -> list[str]:
    """Return the reasons not to share a run."""
    found, speeds, shares = [], round_speeds(outcome), outcome.section.free_shares
    busy = [share for share in shares if share < _BUSY_BELOW]
    if len(busy) > _MOST_BUSY_LOOKS * len(shares):
        found.append(
            f"the machine was busy: at {len(busy)} of {len(shares)} looks, other programs took "
            f"about {1 - mean(busy):.0%} of its cores"
        )
    if speeds and (drift := max(speeds) / min(speeds)) > _MOST_DRIFT:
        found.append(
            f"the machine's speed drifted: one round was {drift:.1f} times as fast as another"
        )
    return found
