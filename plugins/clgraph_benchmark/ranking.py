"""The results that ship with the package, in brief. `collect.py` writes them."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from clgraph_benchmark.outcome import Outcome

FILE = Path(__file__).with_suffix(".json")
HEADER = ("rank", "device", "type", "runtime", "warm", "first call")


@dataclass(frozen=True)
class Entry:
    size: str
    device: str
    type: str
    runtime: str
    warm: float
    first_call: float

    @classmethod
    def of(cls, outcome: Outcome) -> "Entry | None":
        if (scores := outcome.scores()) is None:
            return None
        warm, first = (float(f"{score:.4g}") for score in scores)
        return cls(outcome.section.size, *describe(outcome), warm, first)


def describe(outcome: Outcome) -> tuple[str, str, str]:
    """Return the hardware, its type, and the runtime."""
    setup = outcome.section.setup
    on_cpu, version = setup.type == "cpu", setup.driver.partition("_")[0]
    name = f"{setup.cpu if on_cpu else setup.device}, {setup.compute_units} compute units"
    return (
        name,
        setup.type.upper() if len(setup.type) == 3 else setup.type,
        f"{setup.platform} {version}",
    )


def shipped() -> list[Entry]:
    return [Entry(**entry) for entry in json.loads(FILE.read_bytes())]


def rows(entries: Iterable[Entry], size: str, own: Entry | None = None) -> list[tuple[str, ...]]:
    """Rank the entries of one size. Scores of different sizes cannot be compared."""
    ranked = sorted((e for e in (*entries, own) if e and e.size == size), key=lambda e: -e.warm)
    return [
        (
            str(place),
            "this run: " * (e is own) + e.device,
            e.type,
            e.runtime,
            score_text(e.warm),
            score_text(e.first_call),
        )
        for place, e in enumerate(ranked, start=1)
    ]


def score_text(score: float) -> str:
    return f"{score:,.0f}" if score >= 99.5 else f"{score:.3g}"
