"""A graph's counts and its degree distribution."""

from typing import Any

import numpy as np

from clgraph.arrays import Array
from clgraph.graph.graph import Graph


def facts(graph: Graph) -> dict[str, Any]:
    csr, count = graph.outgoing, graph.num_vertices
    outgoing, incoming, loops = np.diff(csr.offsets), np.zeros(count, np.int64), 0
    for sources, arcs in csr.blocks():
        np.add.at(incoming, csr.targets[arcs], 1)
        loops += int(np.count_nonzero(sources == csr.targets[arcs]))
    degrees = {"out": outgoing, "in": incoming} if graph.directed else {"all": outgoing}
    weights = None
    if csr.weights is not None and len(csr.weights):
        weights = {"least": float(csr.weights.min()), "most": float(csr.weights.max())}
        weights["zero"] = bool((csr.weights == 0).any())
    return {
        "vertices": count,
        "edges": graph.num_edges,
        "directed": graph.directed,
        "weighted": graph.weighted,
        "labels": "text" if graph.vertices.dtype == object else "integers",
        "self_loops": loops,
        "isolated": int(np.count_nonzero(outgoing + incoming == 0)),
        "weights": weights,
        "degrees": {way: _distribution(graph, values) for way, values in degrees.items() if count},
    }


def _distribution(graph: Graph, degrees: Array) -> dict[str, Any]:
    """The bins are 0, 1, 2 to 3, 4 to 7, and so on."""
    counts = np.bincount(np.frexp(degrees)[1])
    return {
        "least": int(degrees.min()),
        "median": float(np.median(degrees)),
        "mean": float(degrees.mean()),
        "most": int(degrees.max()),
        "most_at": graph.label(int(degrees.argmax())),
        "histogram": [
            {"from": 2**power // 2, "to": 2**power - 1, "vertices": int(counts[power])}
            for power in range(int(np.flatnonzero(counts)[0]), len(counts))
        ],
    }
