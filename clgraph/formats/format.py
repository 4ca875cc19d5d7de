"""What a file format is, and what its reader returns."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from clgraph.arrays import Array
from clgraph.formats.source import Source
from clgraph.graph.convert import Edges, from_columns
from clgraph.graph.graph import Graph


@dataclass(frozen=True, eq=False)
class Parsed:
    """A file's edges as they are listed, repeats included. Plugins make one with `Parsed.of`."""

    edges: Edges
    undirected: bool
    """Whether the file itself says that its edges go both ways."""

    @classmethod
    def of(
        cls,
        sources: Any,
        targets: Any,
        weights: Any = None,
        *,
        vertices: int | Sequence[Hashable] | Array | None = None,
        undirected: bool = False,
        notes: Sequence[str] = (),
    ) -> "Parsed":
        """From columns of labels, checked as by `Graph.from_edges`. `notes` are for the user."""
        edges = from_columns(sources, targets, weights, vertices)
        return cls(replace(edges, notes=tuple(notes)), undirected)


@dataclass(frozen=True, kw_only=True)
class Format:
    name: str
    summary: str
    recognises: Callable[[Source], bool]
    """By content, and cheaply: it is asked about every file."""
    read: Callable[[Source], Parsed | Graph]
    """It raises `source.error(...)` for a damaged file."""
    tabular: bool = False
    """Whether it follows `source.columns` and `source.header`."""


def mirrored(sources: Array, targets: Array, weights: Array | None) -> tuple[bool, bool]:
    """Whether every edge is listed at both its ends, and whether with the same weight."""
    there, back = (
        a.astype(np.int64) << 32 | b for a, b in ((sources, targets), (targets, sources))
    )
    if weights is None:
        return np.array_equal(np.sort(there), np.sort(back)), True
    out, home = np.lexsort((weights, there)), np.lexsort((weights, back))
    return np.array_equal(there[out], back[home]), np.array_equal(weights[out], weights[home])
