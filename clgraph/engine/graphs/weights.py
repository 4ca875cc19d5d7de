"""What algorithms with the option `weighted` have in common."""

import warnings

from clgraph.errors import ClgraphWarning
from clgraph.graph.graph import Graph


def uses_weights(graph: Graph, asked: bool) -> bool:
    """Return whether a run with `weighted=asked` has weights to use.

    On a graph without weights every edge counts 1. That is a warning if the graph was made from a
    table that had columns to spare, since one of them was probably meant.
    """
    if asked and not graph.weighted:
        for note in [note for note in graph.notes if " not used" in note][:1]:
            message = f"the graph has no weights, so every edge counts 1; {note}"
            warnings.warn(message, ClgraphWarning, stacklevel=2)
    return asked and graph.weighted
