"""A NetworkX backend. NetworkX imports this file whenever it is imported, so it imports nothing."""

from typing import Any

__all__: list[str] = []

# The functions of each module in `functions`, with the parameters that each knows after the graph.
# They are listed here so that a call can be declined without importing those modules.
_FAMILIES = {
    "centrality": {
        "betweenness_centrality": "k normalized weight endpoints seed",
        "closeness_centrality": "u distance wf_improved sp",
        "degree_centrality": "",
        "in_degree_centrality": "",
        "out_degree_centrality": "",
        "edge_betweenness_centrality": "k normalized weight seed",
        "harmonic_centrality": "nbunch distance sources",
    },
    "cohesion": {
        "average_clustering": "nodes weight count_zeros",
        "clustering": "nodes weight",
        "core_number": "",
        "k_core": "k core_number",
        "transitivity": "",
        "triangles": "nodes",
    },
    "communities": {
        "leiden_communities": "weight resolution max_level seed metric",
        "louvain_communities": "weight resolution threshold max_level seed",
        "modularity": "communities weight resolution",
    },
    "connectivity": {
        "ancestors": "source",
        "bfs_layers": "sources",
        "connected_components": "",
        "descendants": "source",
        "descendants_at_distance": "source distance",
        "ego_graph": "n radius center undirected distance",
        "is_connected": "",
        "is_strongly_connected": "",
        "is_weakly_connected": "",
        "node_connected_component": "n",
        "number_connected_components": "",
        "number_strongly_connected_components": "",
        "number_weakly_connected_components": "",
        "strongly_connected_components": "",
        "weakly_connected_components": "",
    },
    "distances": {
        "average_shortest_path_length": "weight method",
        "diameter": "e usebounds weight",
        "eccentricity": "v sp weight",
        "floyd_warshall": "weight",
        "floyd_warshall_numpy": "nodelist weight",
        "floyd_warshall_predecessor_and_distance": "weight",
    },
    "forests": {
        "maximum_spanning_edges": "algorithm weight keys data ignore_nan",
        "maximum_spanning_tree": "weight algorithm ignore_nan",
        "minimum_spanning_edges": "algorithm weight keys data ignore_nan",
        "minimum_spanning_tree": "weight algorithm ignore_nan",
    },
    "paths": {
        "all_pairs_bellman_ford_path": "weight",
        "all_pairs_bellman_ford_path_length": "weight",
        "all_pairs_dijkstra": "cutoff weight",
        "all_pairs_dijkstra_path": "cutoff weight",
        "all_pairs_dijkstra_path_length": "cutoff weight",
        "all_pairs_shortest_path": "cutoff",
        "all_pairs_shortest_path_length": "cutoff",
        "bellman_ford_path": "source target weight",
        "bellman_ford_path_length": "source target weight",
        "bidirectional_shortest_path": "source target",
        "dijkstra_path": "source target weight",
        "dijkstra_path_length": "source target weight",
        "has_path": "source target",
        "multi_source_dijkstra": "sources target cutoff weight",
        "multi_source_dijkstra_path": "sources cutoff weight",
        "multi_source_dijkstra_path_length": "sources cutoff weight",
        "voronoi_cells": "center_nodes weight",
        "shortest_path": "source target weight method",
        "shortest_path_length": "source target weight method",
        "single_source_bellman_ford": "source target weight",
        "single_source_bellman_ford_path": "source weight",
        "single_source_bellman_ford_path_length": "source weight",
        "single_source_dijkstra": "source target cutoff weight",
        "single_source_dijkstra_path": "source cutoff weight",
        "single_source_dijkstra_path_length": "source cutoff weight",
        "single_source_shortest_path": "source cutoff",
        "single_source_shortest_path_length": "source cutoff",
        "single_target_shortest_path": "target cutoff",
        "single_target_shortest_path_length": "target cutoff",
    },
    "prediction": {"adamic_adar_index": "ebunch", "jaccard_coefficient": "ebunch"},
    "spectral": {
        "eigenvector_centrality": "max_iter tol nstart weight",
        "hits": "max_iter tol nstart normalized method",
        "katz_centrality": "alpha beta max_iter tol nstart normalized weight",
        "pagerank": "alpha personalization max_iter tol nstart weight dangling",
    },
}
FUNCTIONS = {name: family for family, names in _FAMILIES.items() for name in names}


def known_parameters(name: str) -> list[str]:
    return ["G", *_FAMILIES[FUNCTIONS[name]][name].split()]


def get_info() -> dict[str, Any]:
    return {
        "backend_name": "clgraph",
        "project": "clgraph",
        "package": "clgraph_networkx",
        "short_summary": "OpenCL kernels, on any vendor's GPU or CPU.",
        "functions": {name: {} for name in FUNCTIONS},
    }
