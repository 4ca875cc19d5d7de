"""Runs in brief, and their ranks. `collect.py` writes those that ship with the package."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from clgraph_benchmark import trust
from clgraph_benchmark.outcome import Outcome
from clgraph_benchmark.suite import WORKLOADS

FILE = Path(__file__).with_suffix(".json")
HEADER = ("rank", "device", "type", "runtime", "warm", "interval", "first call")


@dataclass(frozen=True)
class Entry:
    size: str
    device: str
    type: str
    runtime: str
    warm: float
    first_call: float
    low: float
    high: float
    """The ends of the warm score's interval."""
    workloads: list[float]
    first_calls: list[float]
    """Each workload's own two scores, in the order of WORKLOADS."""
    outcome: Outcome | None = field(default=None, compare=False, repr=False)
    """The whole run, unless this is one of the shipped entries."""

    @classmethod
    def of(cls, outcome: Outcome) -> "Entry | None":
        if (scores := outcome.scores()) is None:
            return None
        figures = (*scores, *trust.interval(outcome, scores[0]))
        warm, first, low, high = (float(f"{figure:.4g}") for figure in figures)
        each = [outcome.scores_of(workload) for workload in WORKLOADS]
        warms, firsts = (
            [float(f"{score:.3g}") for score in own] for own in zip(*each, strict=True)
        )
        about = (outcome.section.size, *describe(outcome))
        return cls(*about, warm, first, low, high, warms, firsts, outcome)

    @property
    def interval_text(self) -> str:
        return f"{score_text(self.low)} to {score_text(self.high)}"


def describe(outcome: Outcome) -> tuple[str, str, str]:
    """Return the device's name, its type, and the runtime."""
    setup = outcome.section.setup
    name = f"{setup.cpu}, {setup.compute_units} cores" if setup.type == "cpu" else setup.device
    kind = setup.type.upper() if len(setup.type) == 3 else setup.type
    return outcome.section.label or name, kind, f"{setup.platform} {setup.driver.partition('_')[0]}"


def shipped() -> list[Entry]:
    return [Entry(**entry) for entry in json.loads(FILE.read_bytes())]


def ranked(entries: Iterable[Entry], size: str) -> list[Entry]:
    """Order the entries of one size, and drop any that repeats an earlier one. Scores of different
    sizes cannot be compared."""
    own: list[Entry] = []
    for entry in entries:
        own += [entry] * (entry.size == size and entry not in own)
    return sorted(own, key=lambda entry: -entry.warm)


def ranks(entries: Sequence[Entry]) -> list[str]:
    """Return each ranked entry's place. It shares that of the first of a group, as "=2", if their
    intervals overlap."""
    places, leader = [], 0
    for place, entry in enumerate(entries):
        leader = leader if entry.high >= entries[leader].low else place
        places.append(leader + 1)
    return ["=" * (places.count(place) > 1) + str(place) for place in places]


def rows(entries: Sequence[Entry], own: Entry | None = None) -> list[tuple[str, ...]]:
    return [
        (
            rank,
            "this run: " * (entry is own) + entry.device,
            entry.type,
            entry.runtime,
            score_text(entry.warm),
            entry.interval_text,
            score_text(entry.first_call),
        )
        for rank, entry in zip(ranks(entries), entries, strict=True)
    ]


def place_text(entry: Entry, entries: Sequence[Entry]) -> str:
    rank = ranks(entries)[entries.index(entry)]
    return f"{'shares ' * rank.startswith('=')}rank {rank.lstrip('=')} of {len(entries)}"


def score_text(score: float) -> str:
    return f"{score:,.0f}" if score >= 99.5 else f"{score:.3g}"
