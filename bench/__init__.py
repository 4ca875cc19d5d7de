"""Benchmarks beside the peers. Run one as `python -m bench.bfs`; docs/performance.md has the figures."""
