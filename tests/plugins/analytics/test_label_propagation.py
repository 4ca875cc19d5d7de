"""Label propagation."""

from collections import Counter
from unittest.mock import patch

import pytest
from hypothesis import given, settings

import clgraph
from clgraph_analytics.label_propagation import reference
from operator_checks import uneven
from support import arcs, graphs


@pytest.mark.parametrize("block", [3, 10**6])
@settings(max_examples=40)
@given(graph=graphs(max_vertices=20))
def test_the_reference_follows_the_definition(block, graph):
    edges = [(u, v) for u, v in arcs(graph) if u != v]
    edges += [(v, u) for u, v in edges] * graph.directed
    labels = list(range(graph.num_vertices))
    for _ in range(3):
        counts = [Counter(labels[v] for u, v in edges if u == own) for own in range(len(labels))]
        labels = [
            max(sorted(own), key=own.get, default=old)
            for own, old in zip(counts, labels, strict=True)
        ]
    with patch.object(reference, "_VOTES_PER_BLOCK", block):
        found = clgraph.label_propagation(graph, iterations=3, device="host")
    assert found.communities.tolist() == labels


@pytest.mark.parametrize("shape", ["cpu", "gpu"])
def test_few_votes_many_votes_and_hubs(device, shape):
    specs = (
        "rmat:scale=12,directed",
        "rmat:scale=12",
        "grid:rows=40",
        "uniform:n=1500,degree=800,directed",
    )
    for graph in (*map(clgraph.generate, specs), uneven(45_000, 35_000)):
        for iterations in (0, 1, 4):
            how = {"device": device, "tuned_for": shape, "verify": True}
            clgraph.label_propagation(graph, iterations=iterations, **how)
