"""Betweenness on a real cluster."""

import numpy as np
import pytest

import clgraph
from clgraph import InputError

pytestmark = pytest.mark.xdist_group("cluster")


@pytest.mark.parametrize(
    ("spec", "options"),
    [
        ("rmat:scale=9", {"edges": True, "normalized": True}),
        ("grid:rows=12,weighted", {"weighted": True, "samples": 9, "seed": 3}),
        ("rmat:scale=9,directed", {"sources": [5, 1, 300], "edges": True}),
    ],
)
def test_it_gives_what_one_device_gives(client, spec, options):
    graph = clgraph.generate(spec)
    result = clgraph.betweenness(graph, cluster=client, verify=True, **options)
    alone = clgraph.betweenness(graph, **options)
    for name, column in alone.columns().items():
        np.testing.assert_allclose(result.columns()[name], column, rtol=1e-12)
    np.testing.assert_allclose(result.scores, alone.scores, rtol=1e-12)
    assert (result.verified, result.variant) == (True, "brandes")


def test_labels_an_empty_graph_and_a_bad_weight(client):
    graph = clgraph.Graph.from_edges([(0, 1), "b"], ["b", 7], [-1, 1])
    assert clgraph.betweenness(graph, cluster=client).top(1) == [("b", 1)]
    assert clgraph.betweenness(clgraph.Graph.from_edges([], []), cluster=client).scores.size == 0
    with pytest.raises(InputError, match="zero or positive"):
        clgraph.betweenness(graph, weighted=True, cluster=client)
