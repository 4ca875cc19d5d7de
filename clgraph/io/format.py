"""What a file format is, and what its reader returns."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from clgraph.arrays import Array
from clgraph.graph.convert import Edges, from_columns
from clgraph.graph.frames import from_frame
from clgraph.graph.graph import Graph
from clgraph.io.source import Source

UNSAID = "the file does not say otherwise (else: --undirected)"
BY_NAME = "the file's name says so (else: --directed)"


@dataclass(frozen=True, eq=False)
class Parsed:
    """Holds what a format's reader found: the edges as the file lists them. Make one with `of`."""

    edges: Edges
    undirected: bool
    """Whether the file itself says that its edges go both ways."""
    why: str = ""
    """What settled the direction, if it was not the format's own mark."""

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
        """Make one from columns of labels, as in `Graph.from_edges`. The user is shown the
        `notes`."""
        edges = from_columns(sources, targets, weights, vertices)
        return cls(replace(edges, notes=tuple(notes)), undirected)


@dataclass(frozen=True, kw_only=True)
class Format:
    """Declares a kind of graph file: how to recognise it, and how to read it."""

    name: str
    summary: str
    recognises: Callable[[Source], bool]
    """Tells from its content whether a file is of this kind. Every file passes through it."""
    read: Callable[[Source], Parsed | Graph]
    """Reads the file, and raises `source.error(...)` if it is damaged."""
    tabular: bool = False
    """Whether it follows `source.columns` and `source.header`."""
    since: int = 1
    """As for `Algorithm`."""


def by_each_edge(edges: Edges) -> Parsed:
    """Make a Parsed from a file whose edges are each directed or undirected."""
    assert edges.two_way is not None
    two_way, count = np.count_nonzero(edges.two_way), len(edges.two_way)
    if 0 < two_way < count:
        why = (
            f"the file marks only {two_way:,} of {count:,} edges as undirected; those go both ways"
        )
        return Parsed(edges, False, why)
    return Parsed(edges, bool(two_way), "the file says so")


def from_table(frame: Any, source: Source) -> Parsed:
    """Make a Parsed from a DataFrame that a file was read into."""
    edges, undirected, why = from_frame(frame, source.columns, source.directed, source.weight)
    return Parsed(edges, undirected, why or UNSAID)


def mirrored(sources: Array, targets: Array, weights: Array | None) -> tuple[bool, bool]:
    """Whether every edge is listed at both its ends, and whether with the same weight."""
    there, back = (
        a.astype(np.int64) << 32 | b for a, b in ((sources, targets), (targets, sources))
    )
    if weights is None:
        return np.array_equal(np.sort(there), np.sort(back)), True
    out, home = np.lexsort((weights, there)), np.lexsort((weights, back))
    return np.array_equal(there[out], back[home]), np.array_equal(weights[out], weights[home])
