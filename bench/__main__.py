"""Every benchmark, each in a process of its own. The status is 1 if any target was missed."""

import subprocess
import sys

BENCHMARKS = (
    "real",
    "synthetic",
    "scaling",
    "bfs",
    "dense",
    "sparse",
    "pagerank",
    "cores",
    "analytics",
    "edges",
    "communities",
    "routes",
    "betweenness",
    "operators",
    "counts",
    "sort",
    "tables",
    "loading",
    "backend",
    "priority",
    "cluster",
    "startup",
    "alarms",
    "studies",
)

statuses = [subprocess.call([sys.executable, "-m", f"bench.{name}"]) for name in BENCHMARKS]
sys.exit(int(any(statuses)))
