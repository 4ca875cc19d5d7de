"""Searching a variant's tunables on one device, one tunable at a time.

The winner then meets the defaults in a fresh, interleaved comparison. It is kept only if it is
faster beyond the noise on some workload, and slower on none.
"""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from statistics import geometric_mean

from clgraph.engine.model import Variant
from clgraph.engine.registry import registry
from clgraph.engine.tuning import declaration, shipped
from clgraph.measure.comparison import Comparison, Entrant, Heat
from clgraph.measure.harness import FEWEST_SAMPLES, NOISE_FLOOR, faster
from clgraph.measure.records import Measurement
from clgraph.measure.runner import Runner
from clgraph.progress import Progress
from clgraph.runtime import tuning_store
from clgraph.runtime.device import Device

_FINAL_REPEATS = 9
_SEARCH_SHARE = 0.7
# Measuring the defaults, and confirming the winner, cost about as much as this many candidates.
_OVERHEAD = 4
# A candidate with a new value of a define needs a build that is not in the cache.
_BUILD_SECONDS = 0.5


@dataclass
class Outcome:
    variant: Variant
    defaults: dict[str, int]
    source: str
    """Where the defaults come from."""
    best: dict[str, int]
    tried: int = 0
    speed_up: float | None = None
    """None unless `best` was stored."""
    verdict: str = "the defaults are as fast as any"
    faults: list[Measurement] = field(default_factory=list)
    """Candidates that were wrong, or crashed."""
    finished: bool = True
    """Whether the budget was enough for the whole search."""
    candidates: int = 0
    seconds_per_candidate: float | None = None
    """What trying one takes, if anything was measured."""


def needed_budget(outcomes: Sequence[Outcome]) -> float:
    """Estimate the seconds in which these searches would all finish. The budget is shared out by
    their numbers of candidates, so the dearest candidates set it."""
    dearest = max((outcome.seconds_per_candidate or 0 for outcome in outcomes), default=0)
    return dearest * sum(outcome.candidates + _OVERHEAD for outcome in outcomes) / _SEARCH_SHARE


def tune(comparisons: Sequence[Comparison], device: Device, budget: float) -> Iterator[Outcome]:
    end = time.monotonic() + budget
    wanted = [
        (comparison, variant)
        for comparison in comparisons
        for variant in registry().variants[comparison.algorithm].values()
        if {"all", variant.name} & {*comparison.variants}
        and any(
            t.shape in (None, comparison.tuned_for or device.shape)
            for t in variant.tunables.values()
        )
    ]
    heats: list[Heat] = []
    sizes = [_candidates(v, c.tuned_for or device.shape) + _OVERHEAD for c, v in wanted]
    with Runner() as runner, Progress("tuning", sum(sizes)) as progress:
        for done, (comparison, variant) in enumerate(wanted):
            if done == 0 or time.monotonic() < end:
                if not (heats and heats[0].comparison is comparison):
                    heats = list(comparison.heats())
            else:
                heats = []
            own = [h for h in heats if any(e.variant == variant.name for e in h.entrants)]
            share = (end - time.monotonic()) * sizes[done] / sum(sizes[done:])
            yield _Search(runner, own, variant, device, comparison).run(share)
            progress.advance(sizes[done])


def _candidates(variant: Variant, shape: str) -> int:
    own = [tunable for tunable in variant.tunables.values() if tunable.shape in (None, shape)]
    return sum(len(tunable.candidates()) - 1 for tunable in own)


class _Search:
    def __init__(
        self, runner: Runner, heats: list[Heat], variant: Variant, device: Device, asked: Comparison
    ) -> None:
        self._runner, self._heats, self._variant, self._device = runner, heats, variant, device
        self._shape = asked.tuned_for or device.shape
        defaults, source = shipped(variant, device, self._shape)
        self._outcome = Outcome(variant, defaults, source, defaults)

    def run(self, seconds: float) -> Outcome:
        start, outcome = time.monotonic(), self._outcome
        outcome.candidates = _candidates(self._variant, self._shape)
        # This has no deadline, so that even too small a budget learns what it would take.
        first = self._race([outcome.defaults], 1, math.inf)[0]
        self._heats = [h for h, cell in zip(self._heats, first, strict=True) if cell.status == "ok"]
        if not self._heats:
            cause = next((cell.message for cell in first if cell.message), "")
            finished = bool(cause) or seconds > 0
            return replace(
                outcome, verdict=f"not tuned: {cause or 'the time ran out'}", finished=finished
            )
        # Each race of two candidates also runs the best so far, and a sample takes up to two runs.
        runs = sum(cell.times().median for cell in first if cell.samples)
        builds = any(tunable.define for tunable in self._variant.tunables.values())
        outcome.seconds_per_candidate = 3 * (FEWEST_SAMPLES + 1) * runs + _BUILD_SECONDS * builds
        searching = time.monotonic()
        best, deadline = outcome.defaults, start + seconds * _SEARCH_SHARE
        for name, tunable in self._variant.tunables.items():
            if tunable.shape in (None, self._shape):
                others = [best | {name: v} for v in tunable.candidates() if v != best[name]]
                # Try two candidates at a time, so that a short budget still finishes some.
                for pair in range(0, len(others), 2):
                    best = self._best_of([best, *others[pair : pair + 2]], deadline)
        outcome.finished = time.monotonic() < deadline
        if outcome.tried == 0:
            return replace(outcome, verdict="not tuned: the time ran out")
        outcome.seconds_per_candidate = (time.monotonic() - searching) / outcome.tried
        if best != outcome.defaults:
            self._confirm(best, start + seconds)
        elif time.monotonic() >= deadline:
            outcome.verdict = "the time ran out before any was faster"
        else:
            self._store(None)
        return outcome

    def _best_of(self, candidates: list[dict[str, int]], deadline: float) -> dict[str, int]:
        times = list(map(_typical, self._race(candidates, FEWEST_SAMPLES, deadline)))
        self._outcome.tried += sum(seconds < math.inf for seconds in times[1:])
        if times[0] == math.inf:
            return candidates[0]
        winner = times.index(min(times))
        return candidates[winner if times[winner] * (1 + NOISE_FLOOR) < times[0] else 0]

    def _confirm(self, best: dict[str, int], deadline: float) -> None:
        outcome = self._outcome
        before, after = self._race([outcome.defaults, best], _FINAL_REPEATS, deadline)
        if max(_typical(before), _typical(after)) == math.inf:
            outcome.verdict = "the best candidate could not be confirmed"
            outcome.finished &= time.monotonic() < deadline
            return
        pairs = [(old.times(), new.times()) for old, new in zip(before, after, strict=True)]
        lost = any(new.median > old.median * (1 + NOISE_FLOOR) for old, new in pairs)
        if lost or not any(faster(new, old) for old, new in pairs):
            self._store(None)
            return
        outcome.best, outcome.speed_up = best, _typical(before) / _typical(after)
        outcome.verdict = "stored"
        self._store(best)

    def _store(self, values: dict[str, int] | None) -> None:
        key = tuning_store.key(self._variant.algorithm, self._variant.name, self._shape)
        tuning_store.store(self._device, key, declaration(self._variant), values)

    def _race(
        self, candidates: list[dict[str, int]], repeats: int, deadline: float
    ) -> list[list[Measurement]]:
        """Each candidate's measurement on each workload. Every run is verified."""
        entrants, results = [Entrant(self._variant.name, values) for values in candidates], []
        for heat in self._heats:
            terms = replace(heat.comparison, devices=[self._device], repeats=repeats)
            race = replace(heat, entrants=entrants, comparison=terms)
            results.append(self._runner.measure(race, deadline=deadline))
            self._outcome.faults += [m for m in results[-1] if m.status in ("wrong", "crashed")]
        return [[cells[index] for cells in results] for index in range(len(candidates))]


def _typical(cells: Sequence[Measurement]) -> float:
    if any(cell.status != "ok" for cell in cells):
        return math.inf
    return geometric_mean(cell.times().median for cell in cells)
