"""Reading and writing files: graphs, lists of vertices and the answers of algorithms."""
