"""The tuned variant of BFS, in its two kernel shapes."""
