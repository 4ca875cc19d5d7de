"""Where the distances of `apsp` are stored, and how a stopped run is resumed."""
