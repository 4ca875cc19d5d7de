"""A graph's counts and its degree distribution."""

from typing import Any

import numpy as np

from clgraph.arrays import Array, sort_in_place
from clgraph.graph.csr import arc_sources
from clgraph.graph.derived.exports import vertex_columns
from clgraph.graph.derived.parts import edge_keys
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
    pairs, links = count * (count - 1), graph.num_edges - loops
    return {
        "vertices": count,
        "edges": graph.num_edges,
        "directed": graph.directed,
        "weighted": graph.weighted,
        "labels": "text" if graph.vertices.dtype == object else "integers",
        "self_loops": loops,
        "isolated": int(np.count_nonzero(outgoing + incoming == 0)),
        "density": links * (1 if graph.directed else 2) / pairs if pairs else 0.0,
        "reciprocity": _reciprocity(graph) if graph.directed else None,
        "vertex_attributes": list(vertex_columns(graph._parts())),
        "weights": weights,
        "degrees": {way: _distribution(graph, values) for way, values in degrees.items() if count},
    }


def _reciprocity(graph: Graph) -> float | None:
    """The share of the edges whose reverse is an edge too. As in NetworkX, a loop has none."""
    csr = graph.outgoing
    pairs = edge_keys(arc_sources(csr), csr.targets, directed=False)
    sort_in_place(pairs)
    mutual = 2 * int(np.count_nonzero(pairs[1:] == pairs[:-1]))
    return mutual / graph.num_edges if graph.num_edges else None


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
