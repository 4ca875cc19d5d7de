"""The algorithm `sssp`: shortest paths from one source, or from the nearest of several."""
