"""A NetworkX backend. NetworkX imports this file whenever it is imported, so it imports nothing."""

from typing import Any

__all__: list[str] = []

FUNCTIONS = (
    "all_pairs_bellman_ford_path_length",
    "all_pairs_dijkstra_path_length",
    "all_pairs_shortest_path_length",
    "average_shortest_path_length",
    "closeness_centrality",
    "diameter",
    "eccentricity",
    "floyd_warshall",
    "floyd_warshall_numpy",
    "floyd_warshall_predecessor_and_distance",
    "pagerank",
    "single_source_bellman_ford_path_length",
    "single_source_dijkstra_path_length",
    "single_source_shortest_path_length",
)


def get_info() -> dict[str, Any]:
    return {
        "backend_name": "clgraph",
        "project": "clgraph",
        "package": "clgraph_networkx",
        "short_summary": "OpenCL kernels, on any vendor's GPU or CPU.",
        "functions": {name: {} for name in FUNCTIONS},
    }
