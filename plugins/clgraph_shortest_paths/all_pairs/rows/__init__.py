"""The variants of `apsp` that search from each source, and so fill the result row by row."""
