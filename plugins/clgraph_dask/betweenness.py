"""Betweenness on a cluster. Each task takes a share of the sources, and the client adds them up.

A share's sums reach the client as soon as they are ready, so a worker that dies costs only the
shares that it was working on.
"""

import time
from contextlib import closing
from typing import Any

import numpy as np

from clgraph.plugin import Array, ClusterRun, built_in_name, ceil_div, listed, plan
from clgraph_analytics.betweenness import BetweennessOptions, BetweennessResult, scaled
from clgraph_dask.gathering import answers, explained
from clgraph_dask.shipping import received, shipped
from clgraph_dask.work import run_here

# Shares are small enough for a faster worker to take more, and to lose little. They are large
# enough for trees to be folded, and for nearby sources to share their scans.
_SHARES_PER_WORKER, _FEWEST_SOURCES, _MOST_SOURCES = 8, 128, 4096
_APPLIED_BY_CLIENT = ("sources", "samples", "normalized")


def run(request: ClusterRun) -> BetweennessResult:
    graph, settings = request.data, {k: v for k, v in request.settings.items() if v is not None}
    what = {k: v for k, v in settings.items() if k in BetweennessOptions.__dataclass_fields__}
    options: BetweennessOptions = plan(
        built_in_name("betweenness"), graph, what | {"device": "host"}
    ).options
    how = {k: v for k, v in settings.items() if k not in _APPLIED_BY_CLIENT}
    starts, scores = options.starts(graph), np.zeros(graph.num_vertices)
    edge_scores = np.zeros(graph.num_edges) if options.edges else None
    variants, devices = set(), set()

    with request.connect() as client:
        start, workers = time.perf_counter(), max(len(client.nthreads()), 1)
        size = max(ceil_div(len(starts), _SHARES_PER_WORKER * workers), _FEWEST_SOURCES)
        size = max(min(size, _MOST_SOURCES, ceil_div(len(starts), workers)), 1)
        with shipped(client, (graph, how)) as name, explained():
            sent = time.perf_counter()
            shares = [starts[first : first + size] for first in range(0, len(starts), size)]
            futures = [client.submit(score_share, name, share, pure=False) for share in shares]
            with closing(answers(client, futures, [])) as parts:
                for part in parts:
                    scores += part["scores"]
                    if edge_scores is not None:
                        edge_scores += part["edge_scores"]
                    variants.add(part["variant"])
                    devices.add(part["device"])
            timings = {"transfer": sent - start, "compute": time.perf_counter() - sent}

    both_ways = 1 if graph.directed else 2  # A worker's scores count an undirected pair once.
    edge_sums = None if edge_scores is None else both_ways * edge_scores
    result = scaled(graph, options, both_ways * scores, edge_sums)
    result.algorithm, result.verified = "betweenness", bool(how.get("verify"))
    result.variant, result.device = (listed(sorted(own)) or "none" for own in (variants, devices))
    result.reason = (
        f"{len(shares):,} shares of the sources, on {workers:,} of the cluster's workers"
    )
    result.timings = {"build": 0.0, "prepare": 0.0, **timings}
    result.seconds = sum(timings.values())
    return result


def score_share(name: str, positions: Array) -> dict[str, Any]:
    """A task. It sends back no graph, which a whole result would hold."""
    graph, how = received(name)
    result = run_here(
        built_in_name("betweenness"), graph, how | {"sources": graph.vertices[positions]}
    )
    return {key: getattr(result, key) for key in ("scores", "edge_scores", "variant", "device")}
