"""One Graph as each peer library holds it. Conversions are never timed."""

from typing import Any

import numpy as np

from clgraph import Graph
from clgraph.arrays import Array


def edges_once(graph: Graph) -> tuple[Array, Array, Array]:
    entries = graph.to_scipy().tocoo()
    keep = slice(None) if graph.directed else entries.row <= entries.col
    return entries.row[keep], entries.col[keep], entries.data[keep]


def as_igraph(graph: Graph) -> Any:
    import igraph

    sources, targets, _ = edges_once(graph)
    peer = igraph.Graph(graph.num_vertices, directed=graph.directed)
    peer.add_edges(zip(sources.tolist(), targets.tolist(), strict=True))
    return peer


def as_networkit(graph: Graph) -> Any:
    import networkit

    sources, targets, weights = edges_once(graph)
    peer = networkit.Graph(graph.num_vertices, weighted=graph.weighted, directed=graph.directed)
    peer.addEdges((weights, (sources.astype(np.uint64), targets.astype(np.uint64))))
    return peer


def as_graphblas(graph: Graph, value: Any) -> Any:
    """Every edge holds `value`, which GraphBLAS then stores once."""
    import graphblas

    csr = graph.outgoing
    return graphblas.Matrix.from_csr(csr.offsets, csr.targets, value, ncols=graph.num_vertices)


def as_rustworkx(graph: Graph) -> Any:
    import rustworkx

    sources, targets, _ = edges_once(graph)
    peer = rustworkx.PyDiGraph() if graph.directed else rustworkx.PyGraph()
    peer.add_nodes_from(range(graph.num_vertices))
    peer.extend_from_edge_list(list(zip(sources.tolist(), targets.tolist(), strict=True)))
    return peer
