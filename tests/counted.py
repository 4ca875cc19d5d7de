"""Runs a tuned GPU shape under Oclgrind with kernels/accesses.cpp, and prints its counts as JSON.

python tests/counted.py WORK GRAPH...
"""

import json
import os
import sys
from dataclasses import asdict
from pathlib import Path

import numpy as np

import clgraph

HUB_DEGREE = 10_000  # Too many for one work-group, once a small step is held to 4,096 edges.
SOURCES = [0, 7, 30, 31]
WORK = {
    "bfs": ("bfs", {"source": 1, "parents": True, "small_level": 4096}),
    "sssp": ("sssp", {"source": 1, "parents": True, "small_step": 4096}),
    "pagerank": ("pagerank", {"variant": "gauss-seidel", "tolerance": 1e-3}),
    "core-number": ("core-number", {}),
    "components": ("components", {}),
    "strong": ("components", {"variant": "forward-backward"}),
    "triangles": ("triangles", {}),
    "clustering": ("clustering", {}),
    "label-propagation": ("label-propagation", {"iterations": 2}),
    "spanning-forest": ("spanning-forest", {}),
    "leiden": ("leiden", {"iterations": 1, "weighted": False}),
    "similarity": ("similarity", {}),
    "betweenness": ("betweenness", {"sources": SOURCES[:2]}),
    "bfs-bitset": ("apsp", {"variant": "bfs-bitset", "unweighted": True, "sources": SOURCES}),
    "lanes": ("apsp", {"variant": "lanes", "sources": SOURCES}),
    "near-far": ("apsp", {"variant": "near-far", "sources": SOURCES, "small_step": 4096}),
    "predecessors": ("apsp", {"variant": "lanes", "sources": SOURCES, "predecessors": True}),
}


def graph_of(kind):
    """Undirected, with whole weights. The predecessors of tied paths have to be grown as trees."""
    rng = np.random.default_rng(1)
    if kind == "deep":  # A ladder.
        rungs = np.arange(0, 200, 2)
        ends = np.r_[rungs, :198], np.r_[rungs + 1, 2:200]
    elif kind == "hub":
        ends = np.r_[[0] * HUB_DEGREE, 1:200], np.r_[1 : HUB_DEGREE + 1, 2:201]
    else:
        ends = rng.integers(0, 300, (2, 1200))
    return clgraph.Graph.from_edges(*ends, rng.integers(0, 9, len(ends[0])), directed=False)


def counted(work, kind):
    log, graph = Path(os.environ["ACCESS_COUNTS"]), graph_of(kind)
    log.write_text("")
    name, options = WORK[work]
    result = clgraph.run(name, graph, "gpu", verify=True, **options)
    return asdict(result.counters) | {
        "size": graph.num_vertices + 2 * graph.num_edges,
        "kernels": [json.loads(line) for line in log.read_text().splitlines()],
    }


if __name__ == "__main__":
    clgraph.run("core-number", "grid:rows=2", "gpu")  # The health check launches kernels too.
    print(json.dumps({kind: counted(sys.argv[1], kind) for kind in sys.argv[2:]}))
