"""A contraction hierarchy on the host."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np

from clgraph.plugin import Array

T = TypeVar("T")


class Arcs(NamedTuple):
    """A row for each rank. Every vertex in it is named by its rank."""

    offsets: Array
    targets: Array
    lengths: Array
    middles: Array
    """The vertex that a shortcut passes, or -1 for one of the graph's own edges."""

    def sources(self) -> Array:
        return np.arange(len(self.offsets) - 1, dtype=np.int32).repeat(np.diff(self.offsets))

    def length_to(self, rows: Array, targets: Array) -> Array:
        """Return the length of the arc to each target in its row, or NaN if there is none."""
        starts, sizes = self.offsets[rows], self.offsets[rows + 1] - self.offsets[rows]
        owners = np.arange(len(rows)).repeat(sizes)
        arcs = np.arange(len(owners)) + (starts - (sizes.cumsum() - sizes))[owners]
        found, hits = np.full(len(rows), np.nan), self.targets[arcs] == targets[owners]
        found[owners[hits]] = self.lengths[arcs[hits]]
        return found


@dataclass(frozen=True, eq=False)
class Hierarchy:
    """Every shortest path has one as short that goes up the ranks, through the core, and down.

    The core is the `core` highest ranks, which were not contracted. Its vertices have all their
    arcs, and the others have only those that join them to higher ranks.
    """

    fingerprint: str
    """That of the graph and its weights."""
    ranks: Array
    core: int
    out: Arcs
    into: Arcs
    """The incoming arcs. For an undirected graph it is `out` itself."""

    _kept: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)

    def derived(self, key: Hashable, build: Callable[[], T]) -> T:
        """Lets `job.kept` keep buffers for as long as the hierarchy lives."""
        if key not in self._kept:
            self._kept[key] = build()
        value: T = self._kept[key]
        return value

    def __getstate__(self) -> dict[str, Any]:
        """A device's buffers belong to this process."""
        return {**vars(self), "_kept": {}}

    @cached_property
    def positions(self) -> Array:
        """The position of the vertex at each rank."""
        positions = np.empty(len(self.ranks), np.int32)
        positions[self.ranks] = np.arange(len(self.ranks))
        return positions

    @property
    def sides(self) -> list[Arcs]:
        return [self.out] if self.into is self.out else [self.out, self.into]
