"""Reading graph files, one module a format, and writing results."""
