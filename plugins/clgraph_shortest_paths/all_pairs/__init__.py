"""The algorithm `apsp`: shortest paths between all pairs of vertices."""
