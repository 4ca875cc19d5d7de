"""What the page and the picture both show: the runs of one size, among the shipped results."""

import colorsys
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from clgraph_benchmark import ranking
from clgraph_benchmark.outcome import Outcome
from clgraph_benchmark.ranking import Entry
from clgraph_benchmark.suite import KINDS, WORKLOADS, Workload

REFERENCE = 100
# Okabe and Ito's colours, which people who see few colours can still tell apart.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#444444")
# With more bars than this in each cell, the chart does not fit a laptop's screen.
_PICKED = 3


@dataclass(frozen=True)
class Story:
    size: str
    entries: list[Entry]
    """They are in order of rank."""
    picked: list[Entry]
    """Those that the chart starts with: the given runs, and then the nearest shipped ones."""

    @property
    def given(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.outcome is not None]

    def colour(self, entry: Entry) -> str:
        order = [*self.picked, *(own for own in self.entries if own not in self.picked)]
        if (place := order.index(entry)) < len(_COLOURS):
            return _COLOURS[place]
        parts = colorsys.hls_to_rgb(place * 0.381966 % 1, 0.3 + 0.1 * (place % 3), 0.6)
        return "#" + "".join(f"{round(255 * part):02x}" for part in parts)

    def name(self, entry: Entry) -> str:
        """The device, with as much more as it takes to tell it from the others."""
        namesakes = [own for own in self.entries if own.device == entry.device]
        twins = [own for own in namesakes if own.runtime == entry.runtime]
        details = [entry.runtime] * (len(twins) < len(namesakes))
        given = [own for own in twins if own.outcome is not None]
        if len(twins) > 1 and entry.outcome is None:
            details.append("shipped")
        elif len(given) > 1:
            details.append(f"scored {ranking.score_text(entry.warm)}")
        return f"{entry.device} ({', '.join(details)})" if details else entry.device


def stories(outcomes: Sequence[Outcome], with_shipped: bool = True) -> Iterator[Story]:
    """Yield a story for each size that has a scored run, the default size first."""
    given = [entry for entry in map(Entry.of, outcomes) if entry]
    for size in ("standard", "large", "small"):
        if own := ranking.ranked(given, size):
            entries = ranking.ranked([*own, *(ranking.shipped() if with_shipped else ())], size)
            others = [entry for entry in entries if entry not in own]
            others.sort(key=lambda entry: abs(math.log(entry.warm / own[0].warm)))
            yield Story(size, entries, [*own, *others][:_PICKED])


def chart_rows() -> Iterator[tuple[str, list[Workload | None]]]:
    """Yield each row's title, and its workload for each kind of graph. The last row has the work
    that takes no such graph."""
    on_graphs = [own for own in WORKLOADS if own.kind in KINDS]
    for title in dict.fromkeys(own.algorithm_title for own in on_graphs):
        by_kind = {own.kind: own for own in on_graphs if own.algorithm_title == title}
        yield title, [by_kind.get(kind) for kind in KINDS]
    yield "Other work", [own for own in WORKLOADS if own.kind not in KINDS]
