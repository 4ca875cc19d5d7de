"""One module per graph file format."""
