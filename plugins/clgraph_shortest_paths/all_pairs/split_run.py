"""What a plugin needs in order to compute one all-pairs result in parts, as a cluster does."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from clgraph import Graph
from clgraph.plugin import Array
from clgraph_shortest_paths.all_pairs import cells
from clgraph_shortest_paths.all_pairs.choice import ROW_VARIANTS
from clgraph_shortest_paths.all_pairs.problem import ApspOptions, ApspResult, empty_summary
from clgraph_shortest_paths.all_pairs.reference import verify
from clgraph_shortest_paths.all_pairs.storage import stopped_runs
from clgraph_shortest_paths.all_pairs.summary import Summary
from clgraph_shortest_paths.cycles import potentials, refuse_hidden_cycle
from clgraph_shortest_paths.precision import are_rounded, warn_rounded

_VERIFIED_ROWS = 16


@dataclass(frozen=True, eq=False)
class SplitRun:
    """Holds the parts of an all-pairs result to the same rules as a run in one piece.

    `options` are the checked options of the whole run, from `plan`. It can be pickled.
    """

    graph: Graph
    options: ApspOptions

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self.options.weights.keep_with(self.graph)

    def rows(self, rows: slice) -> dict[str, Any]:
        """Return the keywords of `clgraph.run` that ask for some rows of the result."""
        labels, options = self.graph.vertices, self.options
        return {
            "sources": labels[options.rows(self.graph)[rows]],
            "targets": None if options.targets is None else labels[options.targets],
            "cutoff": options.cutoff,
            "unweighted": options.unweighted,
        } | ({} if options.index is None else {"index": options.index})

    @staticmethod
    def works_by_rows(variant: str) -> bool:
        """Return whether a variant computes only the rows asked for, and not the whole matrix."""
        return variant in (*ROW_VARIANTS, "reference")

    def refuse_hidden_cycle(self) -> None:
        """Raise NegativeCycleError for a cycle that a dense method could lose in rounding."""
        refuse_hidden_cycle(self.graph, self.options.weights, self.options.value_type)

    def potentials(self) -> Array:
        """Return Johnson's potential for each vertex, or raise NegativeCycleError."""
        return potentials(self.graph)

    def is_rounded(self, distances: Array) -> bool:
        """Return whether a part may be less accurate than promised, so that it needs float64."""
        budget = max(math.prod(self.options.shape(self.graph)) / 2, 2**20)
        return are_rounded(self.graph, self.options, distances, budget=budget)

    @staticmethod
    def warn_rounded(dtype: np.dtype[Any]) -> None:
        """Give the warning for a rounded result whose type cannot be widened."""
        warn_rounded(dtype)

    @staticmethod
    def as_cells(distances: Array, dtype: np.dtype[Any]) -> Array:
        """Copy float distances into the result's type. It may raise HopOverflowError."""
        converted = np.empty(distances.shape, dtype)
        cells.store(distances, converted)
        return converted

    def empty_summary(self) -> Summary:
        """Return the summary of no rows, to which the parts can be added."""
        return empty_summary(self.graph, self.options)

    def verify(self, distances: Array) -> None:
        """Check rows from all over the finished result, and raise VerificationError if wrong."""
        rows = self.options.rows(self.graph)
        spread = np.linspace(0, len(rows) - 1, min(_VERIFIED_ROWS, len(rows)))
        picked = np.unique(spread.astype(int))
        options = replace(self.options, sources=rows[picked])
        verify(self.graph, options, ApspResult(self.graph, options, distances[picked, :]))

    def record(self) -> dict[str, Any]:
        """Return the JSON values that identify this run, to be stored with its partial result."""
        return stopped_runs.described(stopped_runs.identity(self.graph, self.options))

    def require_record(self, read: Callable[[], Mapping[str, Any]], path: Path, out: Path) -> None:
        """Raise InputError unless `read` gets this run's `record` from the partial result at
        `path`. `out` is where the user asked for the result."""
        with stopped_runs.reading_record(path):
            stopped_runs.require_same_run(read(), self.record()["run"], out)

    @staticmethod
    def claim(lock: Path, out: Path) -> BinaryIO:
        """Open a lock file, which keeps other runs from writing `out` until it is closed."""
        return stopped_runs.claim(lock, out)
