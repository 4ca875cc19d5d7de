"""The power iteration with tuned sums over the edges, in its two kernel shapes."""
