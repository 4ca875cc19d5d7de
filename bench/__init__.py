"""Benchmarks beside the peers. `table.py` lists them, and docs/performance.md has the method."""
