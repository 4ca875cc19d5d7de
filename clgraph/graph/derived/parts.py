"""A graph taken apart, which is what the operations of this package take and return."""

from dataclasses import dataclass, replace

import numpy as np

from clgraph.arrays import Array
from clgraph.graph.csr import Csr, Duplicates, arc_sources, build_csr
from clgraph.graph.labels import Labels
from clgraph.graph.rows import Rows, Table


@dataclass(frozen=True, eq=False)
class Parts:
    labels: Labels
    directed: bool
    csr: Csr
    num_edges: int
    rows: Rows | None
    """None if the stored edges are the rows."""
    vertex_table: Table | None
    duplicates: Duplicates

    @property
    def num_rows(self) -> int:
        return self.num_edges if self.rows is None else len(self.rows.sources)

    def edges(self) -> tuple[Array, Array, Array | None]:
        """The stored edges' ends and weights, in ascending order. An undirected edge is listed
        once, with its earlier end first."""
        sources, targets, weights = arc_sources(self.csr), self.csr.targets, self.csr.weights
        if self.directed:
            return sources, targets, weights
        once = sources <= targets
        return sources[once], targets[once], None if weights is None else weights[once]

    def all_rows(self) -> Rows:
        """The rows that it keeps, or else its stored edges as rows."""
        if self.rows is not None:
            return self.rows
        sources, targets, weights = self.edges()
        if weights is None:
            return Rows(sources, targets, Table())
        weights = weights.astype(np.float64)
        return Rows(sources, targets, Table().with_column("weight", weights), weights, "weight")

    def rebuilt(self, rows: Rows, directed: bool, weighted: bool) -> "Parts":
        """Return the graph of other rows on the same vertices."""
        _, sources, targets, weights = rows.listed(directed)
        rule: Duplicates = "min" if self.duplicates == "sum" and not weighted else self.duplicates
        csr, edges = build_csr(len(self.labels), sources, targets, weights, directed, rule)
        return replace(self, directed=directed, csr=csr, num_edges=edges, rows=rows)


def edge_keys(sources: Array, targets: Array, directed: bool) -> Array:
    """One number for each edge, by which edges sort as they are stored."""
    if not directed:
        sources, targets = np.minimum(sources, targets), np.maximum(sources, targets)
    keys: Array = sources.astype(np.int64) << 32 | targets
    return keys
