"""The tuned variant of PageRank, in its two kernel shapes."""
