"""What is worth knowing about rows of distances, gathered batch by batch in little memory."""

import math
from typing import Any

import numpy as np

from clgraph import Graph
from clgraph.plugin import Array, pieces, plain_values
from clgraph_shortest_paths.all_pairs.cells import unreached
from clgraph_shortest_paths.weights import Weights

BINS = 16
_BAR = 30
_CENTRAL = 5


class Summary:
    """Gathers the statistics of an all-pairs result batch by batch, in little memory.

    A pair is a source and another vertex that it reaches. Rows that are `limited` by `targets` or
    by a cutoff show neither the diameter nor closeness.
    """

    def __init__(
        self, count: int, weights: Weights, targets: Array | None = None, limited: bool = False
    ) -> None:
        self._count, self._weights, self._limited = count, weights, limited
        self._targets = None if targets is None else np.sort(targets)
        self._sources: list[Array] = [np.empty(0, np.int32)]
        self._reached: list[Array] = [np.empty(0, np.int64)]
        self._totals: list[Array] = [np.empty(0)]
        self._diameter = -math.inf
        # Bin i holds the distances from (i - BINS) * width. The width doubles as they grow.
        self._width, self._counts = 1.0 if weights.whole else 2.0**-1000, np.zeros(2 * BINS, int)

    def add(self, sources: Array, distances: Array) -> None:
        """Take in the rows of distances from some sources."""
        self._sources.append(sources)
        own, done = self.own_cells(sources), 0
        if distances.size == 0:
            self._reached.append(np.zeros(len(sources), np.int64))
            self._totals.append(np.zeros(len(sources)))
        for block in pieces(distances, 2**18):
            zeros, done = own[done : done + len(block)], done + len(block)
            if block.dtype.kind == "u":
                reached, totals = self._add_hops(block)
            else:
                reached, totals = self._add_lengths(block, int(zeros.sum()))
            self._counts[BINS] -= zeros.sum()
            self._reached.append(reached - zeros)
            self._totals.append(totals)

    def own_cells(self, sources: Array) -> Array:
        """Return how many cells of each source's row hold its distance from itself."""
        if self._targets is None:
            return np.ones(len(sources), np.int64)
        return self._targets.searchsorted(sources, "right") - self._targets.searchsorted(sources)

    def merge(self, other: "Summary") -> None:
        """Add in the summary of other rows. That summary must not be used afterwards."""
        while self._width != other._width:
            min(self, other, key=lambda summary: summary._width)._widen()
        self._counts += other._counts
        self._diameter = max(self._diameter, other._diameter)
        self._sources += other._sources
        self._reached += other._reached
        self._totals += other._totals

    def answer(self, graph: Graph) -> dict[str, Any]:
        """Return the statistics as plain values for JSON."""
        sources, reached, totals = map(np.concatenate, (self._sources, self._reached, self._totals))
        pairs, others = int(reached.sum()), self._count - 1
        width = self._count if self._targets is None else len(self._targets)
        possible = len(sources) * width - int(self.own_cells(sources).sum())
        used = np.flatnonzero(self._counts)
        bins = range(used[0], used[-1] + 1) if pairs else range(0)
        # Wasserman and Faust's closeness: scaled by the share of the graph that is reached.
        closeness = reached / max(others, 1) * reached / np.where(totals > 0, totals, np.inf)
        _, distinct = np.unique(sources, return_index=True)
        best = distinct[np.argsort(-closeness[distinct], kind="stable")[:_CENTRAL]]
        return {
            "rows": len(sources),
            "reachable_pairs": pairs,
            "reachable_share": pairs / possible if possible > 0 else None,
            "diameter": self._diameter if pairs else None,
            "mean_distance": float(totals.sum() / pairs) if pairs else None,
            "histogram": [
                {
                    "from": (i - BINS) * self._width,
                    "below": (i + 1 - BINS) * self._width,
                    "pairs": int(self._counts[i]),
                }
                for i in bins
            ],
            "central": [
                {"vertex": graph.label(sources[row]), "closeness": float(closeness[row])}
                for row in best
                if closeness[row] > 0 and not (self._weights.negative or self._limited)
            ],
        }

    def lines(self, graph: Graph) -> dict[str, str]:
        """Return the statistics as named lines for a person to read."""
        answer = self.answer(graph)
        lines = {"reachable": f"{answer['reachable_pairs']:,} pairs"}
        if not answer["reachable_pairs"]:
            return lines
        lines["reachable"] += f" ({answer['reachable_share']:.1%})"
        every = not self._limited and len(np.unique(np.concatenate(self._sources))) == self._count
        digits = 16 if self._weights.whole else 7
        lines["diameter" if every else "farthest"] = f"{answer['diameter']:,.{digits}g}"
        lines["mean"] = f"{answer['mean_distance']:,.6g}"
        most = int(self._counts.max())
        for entry in answer["histogram"]:
            low, high = entry["from"], entry["below"]
            name = f"{low:g} to <{high:g}"
            if self._weights.whole:
                name = f"{low:,.0f}" + f" to {high - 1:,.0f}" * (high - low > 1)
            bar = "#" * math.ceil(_BAR * entry["pairs"] / most)
            lines[f"  at {name}"] = f"{entry['pairs']:>{len(f'{most:,}')},} {bar}".rstrip()
        for place, entry in enumerate(answer["central"], start=1):
            lines[f"central {place}"] = f"{entry['vertex']} (closeness {entry['closeness']:.4g})"
        return lines

    def _add_reduced(
        self, sources: Array, reached: Array, totals: Array, bins: Array, width: int, deepest: int
    ) -> None:
        """Take in hop counts that a device has reduced: each row's pairs and their sum, and the
        number of pairs in each bin of `width` hops."""
        self._sources.append(sources)
        self._reached.append(reached[: len(sources)])
        self._totals.append(totals[: len(sources)].astype(np.float64))
        self._note(0, deepest, deepest)
        np.add.at(self._counts, BINS + np.arange(BINS) * width // int(self._width), bins)

    def _add_hops(self, block: Array) -> tuple[Array, Array]:
        deepest = int((block + 1).max()) - 1  # The unreached wrap round to 0.
        none = unreached(block.dtype)
        missed = np.array([np.count_nonzero(row) for row in block == none])
        if deepest >= 0:
            self._note(0, deepest, deepest)
            self._count_bins(block, 0, deepest)
        narrow = block.shape[1] * none < 2**32
        totals = block.sum(axis=1, dtype=np.uint32 if narrow else np.uint64)
        return block.shape[1] - missed, totals.astype(np.float64) - missed * none

    def _add_lengths(self, block: Array, own_cells: int) -> tuple[Array, Array]:
        reached, lengths = np.full(len(block), block.shape[1]), block.ravel()
        if (high := float(lengths.max())) == np.inf:
            finite = block < np.inf
            reached, lengths = np.array([np.count_nonzero(row) for row in finite]), block[finite]
            if lengths.size == 0:
                return reached, np.zeros(len(block))
            high = float(lengths.max())
        low, farthest = float(lengths.min()), high
        if high == 0 and np.count_nonzero(lengths == 0) == own_cells:  # Only the sources' own.
            farthest = float(lengths.max(where=lengths < 0, initial=-np.inf))
        self._note(low, high, plain_values(lengths.dtype.type(farthest)))
        self._count_bins(lengths, low, high)
        if len(lengths) == block.size:  # reduceat would first make a float64 copy.
            return reached, block.sum(axis=1, dtype=np.float64)
        starts, totals = reached.cumsum() - reached, np.zeros(len(block))
        totals[reached > 0] = np.add.reduceat(lengths, starts[reached > 0], dtype=np.float64)
        return reached, totals

    def _count_bins(self, values: Array, low: float, high: float) -> None:
        """Count the values from `low` to `high` into bins. A comparison is 20 times cheaper than a
        bincount."""
        first, last = (int(end // self._width) + BINS for end in (low, high))
        edges = [(i - BINS) * self._width for i in range(first + 1, last + 1)]
        kind, mask = values.dtype.type, np.empty(values.shape, bool)
        below = [np.count_nonzero(np.less(values, kind(edge), mask)) for edge in edges]
        self._counts[first : last + 1] += np.diff(
            [0, *below, np.count_nonzero(values <= kind(high))]
        )

    def _note(self, low: float, high: float, farthest: float) -> None:
        self._diameter = max(self._diameter, float(farthest))
        while low < -BINS * self._width or high >= BINS * self._width:
            self._widen()

    def _widen(self) -> None:
        halved = self._counts.reshape(-1, 2).sum(axis=1)
        self._width, self._counts = 2 * self._width, np.zeros_like(self._counts)
        self._counts[BINS // 2 : -BINS // 2] = halved
