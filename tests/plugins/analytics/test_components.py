"""Weak and strong components."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings

import clgraph
from clgraph import Graph, InputError
from operator_checks import uneven
from support import as_gpu, graphs, public

SHAPES = ["cpu", "gpu"]


@settings(max_examples=40)
@given(graph=graphs())
def test_the_reference_agrees_with_networkx(graph):
    peer = nx.from_scipy_sparse_array(graph.to_scipy(), create_using=nx.DiGraph)
    for strong, find in (
        (False, nx.weakly_connected_components),
        (True, nx.strongly_connected_components),
    ):
        result, parts = clgraph.components(graph, strong=strong, device="host"), list(find(peer))
        assert dict(enumerate(result.components)) == {v: min(part) for part in parts for v in part}
        assert result.count == len(parts)


@pytest.mark.parametrize("shape", SHAPES)
@settings(max_examples=25)
@given(graph=graphs())
def test_every_variant_on_random_graphs(device, shape, graph):
    how = {"device": device, "tuned_for": shape, "verify": True}
    clgraph.components(graph, variant="afforest", **how)
    for variant in ("forward-backward", "tarjan"):
        for strong in (False, True):
            clgraph.components(graph, variant=variant, strong=strong, **how)


@pytest.mark.parametrize("shape", SHAPES)
def test_large_graphs(device, shape):
    how = {"device": device, "tuned_for": shape, "verify": True}
    web = clgraph.read_graph(public("real/cnr-2000.el.xz"), directed=True)
    for graph in (web, uneven(45_000, 35_000), clgraph.generate("uniform:n=99999,degree=1.2")):
        clgraph.components(graph, **how)
        clgraph.components(graph, strong=True, variant="forward-backward", **how)


def chain_of_cycles(count, order):
    """Pairs that reach each other, and each reach the next pair."""
    first, second = order[0::2], order[1::2]
    ends = np.r_[first, second, second[:-1]], np.r_[second, first, first[1:]]
    return Graph.from_edges(*ends, vertices=2 * count)


@pytest.mark.parametrize("step", [1, -1])
def test_a_long_chain_of_components_takes_few_rounds(device, step):
    def launches(count):
        graph = chain_of_cycles(count, np.arange(2 * count)[::step])
        how = {"variant": "forward-backward", "tuned_for": "gpu", "verify": True}
        result = clgraph.components(graph, strong=True, device=device, **how)
        assert result.count == count
        return result.counters.launches

    assert launches(10_000) < 8 * launches(100)


def test_a_search_goes_on_over_many_launches(device):
    graph = chain_of_cycles(60_000, np.random.default_rng(1).permutation(120_000))
    result = clgraph.components(
        graph, strong=True, device=as_gpu(device), variant="tarjan", verify=True
    )
    assert result.counters.launches > 5


def test_afforest_declines_strong_components_and_auto_does_not():
    graph = Graph.from_edges([*"abc"], [*"bab"])
    with pytest.raises(InputError, match="forward-backward"):
        clgraph.components(graph, strong=True, variant="afforest")
    assert clgraph.components(graph, strong=True).components.tolist() == [0, 0, 2]


def test_the_table_and_the_summary(cli, write):
    path = write("a b\nb a\nb c\nx y\n")
    status, out, _ = cli("run", "components", path, "--directed", "--strong", "--format", "csv")
    assert (status, out.split()) == (0, ["vertex,component", "a,a", "b,a", "c,c", "x,x", "y,y"])
    assert clgraph.components(clgraph.read_graph(path)).answer() == {"count": 2, "largest": 3}
