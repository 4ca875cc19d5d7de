"""A NetworkX backend. NetworkX imports this file whenever it is imported, so it imports nothing."""

from typing import Any

__all__: list[str] = []

# The functions of each module in `functions`.
_FAMILIES = {
    "centrality": (
        "betweenness_centrality",
        "closeness_centrality",
        "edge_betweenness_centrality",
        "harmonic_centrality",
    ),
    "cohesion": (
        "average_clustering",
        "clustering",
        "core_number",
        "transitivity",
        "triangles",
    ),
    "connectivity": (
        "ancestors",
        "bfs_layers",
        "connected_components",
        "descendants",
        "descendants_at_distance",
        "is_connected",
        "is_strongly_connected",
        "is_weakly_connected",
        "node_connected_component",
        "number_connected_components",
        "number_strongly_connected_components",
        "number_weakly_connected_components",
        "strongly_connected_components",
        "weakly_connected_components",
    ),
    "distances": (
        "average_shortest_path_length",
        "diameter",
        "eccentricity",
        "floyd_warshall",
        "floyd_warshall_numpy",
        "floyd_warshall_predecessor_and_distance",
    ),
    "paths": (
        "all_pairs_bellman_ford_path",
        "all_pairs_bellman_ford_path_length",
        "all_pairs_dijkstra",
        "all_pairs_dijkstra_path",
        "all_pairs_dijkstra_path_length",
        "all_pairs_shortest_path",
        "all_pairs_shortest_path_length",
        "bellman_ford_path",
        "bellman_ford_path_length",
        "bidirectional_shortest_path",
        "dijkstra_path",
        "dijkstra_path_length",
        "has_path",
        "shortest_path",
        "shortest_path_length",
        "single_source_bellman_ford",
        "single_source_bellman_ford_path",
        "single_source_bellman_ford_path_length",
        "single_source_dijkstra",
        "single_source_dijkstra_path",
        "single_source_dijkstra_path_length",
        "single_source_shortest_path",
        "single_source_shortest_path_length",
        "single_target_shortest_path",
        "single_target_shortest_path_length",
    ),
    "spectral": (
        "eigenvector_centrality",
        "hits",
        "katz_centrality",
        "pagerank",
    ),
}
FUNCTIONS = {name: family for family, names in _FAMILIES.items() for name in names}


def get_info() -> dict[str, Any]:
    return {
        "backend_name": "clgraph",
        "project": "clgraph",
        "package": "clgraph_networkx",
        "short_summary": "OpenCL kernels, on any vendor's GPU or CPU.",
        "functions": {name: {} for name in FUNCTIONS},
    }
