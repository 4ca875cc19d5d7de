"""What `components` is asked, what it returns, and the answer on the host."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any

import numpy as np

from clgraph import Graph
from clgraph.plugin import Array, Column, VertexResult, option


@dataclass(frozen=True)
class ComponentsOptions:
    """Holds the checked options of `components`, as a variant gets them."""

    strong: bool = option(False, "Join only vertices that reach each other along directed paths.")


@dataclass(eq=False)
class ComponentsResult(VertexResult):
    """The answer of `components`."""

    components: Annotated[Array, Column("component", positions=True)]
    """For each vertex, the position of the first vertex of its component."""

    @cached_property
    def count(self) -> int:
        """The number of components."""
        positions = np.arange(len(self.components), dtype=self.components.dtype)
        return int(np.count_nonzero(self.components == positions))

    def largest(self) -> Graph:
        """Return the largest component as a graph. Of equals, it is that of the earliest vertex."""
        first = np.bincount(self.components, minlength=1).argmax()
        return self.graph.subgraph(self.components == first)

    def answer(self) -> dict[str, Any]:
        return {"count": self.count, "largest": int(np.bincount(self.components).max(initial=0))}

    def summary(self) -> dict[str, str]:
        kind = "strong" if self.options.strong else "weak"
        return {
            "components": f"{self.count:,}" + f", {kind}" * self.graph.directed,
            "largest": f"{self.answer()['largest']:,} of {len(self.components):,} vertices",
        }


def reference(graph: Graph, options: ComponentsOptions) -> ComponentsResult:
    from scipy.sparse.csgraph import connected_components

    arcs = graph.to_scipy()
    arcs.data[:] = 1
    _, numbers = connected_components(arcs, connection="strong" if options.strong else "weak")
    firsts = np.unique(numbers, return_index=True)[1].astype(np.int32)
    return ComponentsResult(graph, options, firsts[numbers])
