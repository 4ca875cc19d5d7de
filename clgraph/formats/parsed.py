"""What every format's reader returns."""

from dataclasses import dataclass

from clgraph.graph.convert import Edges


@dataclass(frozen=True, eq=False)
class Parsed:
    edges: Edges
    undirected: bool
    """Whether the file itself says that its edges go both ways."""
