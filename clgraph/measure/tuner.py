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
    with Runner() as runner, Progress("tuning", len(wanted)) as progress:
        for done, (comparison, variant) in enumerate(wanted):
            if time.monotonic() < end and not (heats and heats[0].comparison is comparison):
                heats = list(comparison.heats())
            own = [h for h in heats if any(e.variant == variant.name for e in h.entrants)]
            share = (end - time.monotonic()) / (len(wanted) - done)
            yield _Search(runner, own, variant, device, comparison).run(share)
            progress.advance(1)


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
        first = self._race([outcome.defaults], 1, start + seconds)[0]
        self._heats = [h for h, cell in zip(self._heats, first, strict=True) if cell.status == "ok"]
        if not self._heats:
            cause = next((cell.message for cell in first if cell.message), "the time ran out")
            return replace(outcome, verdict=f"not tuned: {cause}")
        best, deadline = outcome.defaults, start + seconds * _SEARCH_SHARE
        for name, tunable in self._variant.tunables.items():
            if tunable.shape in (None, self._shape):
                others = [best | {name: v} for v in tunable.candidates() if v != best[name]]
                # Try two candidates at a time, so that a short budget still finishes some.
                for pair in range(0, len(others), 2):
                    best = self._best_of([best, *others[pair : pair + 2]], deadline)
        if outcome.tried == 0:
            return replace(outcome, verdict="not tuned: the time ran out")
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
