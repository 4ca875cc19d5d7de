"""Betweenness: its definition, its numbers, and each of its kernels."""

from dataclasses import replace
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import clgraph
from clgraph import Graph, InputError
from clgraph.plugin import open_job
from clgraph_analytics.betweenness import brandes
from clgraph_analytics.betweenness.reference import reference
from clgraph_analytics.betweenness.searches import from_wide
from operator_checks import uneven
from support import ROOT, as_gpu, graphs, public

WEIGHTS = st.sampled_from([1, 2, 3, 0.5])


def settings_of(device):
    """Each kernel shape, with float64 and without."""
    for own in (device, replace(device, fp64=False)):
        yield from ({"device": own, "tuned_for": shape} for shape in ("cpu", "gpu"))


def with_weights(graph, values):
    entries = graph.to_scipy().tocoo()
    weights = np.random.default_rng(1).choice(values, entries.nnz)
    return Graph.from_edges(entries.row, entries.col, weights, graph.directed, graph.num_vertices)


@settings(max_examples=40)
@given(graph=graphs(20, WEIGHTS), weighted=st.booleans(), normalized=st.booleans())
def test_the_reference_agrees_with_networkx(graph, weighted, normalized):
    kind = nx.DiGraph if graph.directed else nx.Graph
    peer = nx.from_scipy_sparse_array(graph.to_scipy(), create_using=kind)
    result = clgraph.betweenness(
        graph, weighted=weighted, normalized=normalized, edges=True, device="host"
    )
    how = {"weight": "weight" if weighted else None, "normalized": normalized}
    assert dict(enumerate(result.scores)) == pytest.approx(nx.betweenness_centrality(peer, **how))
    by_edge = dict(zip(map(tuple, result.edges.tolist()), result.edge_scores, strict=True))
    assert by_edge == pytest.approx(nx.edge_betweenness_centrality(peer, **how))


@settings(max_examples=20)
@given(graph=graphs(60, WEIGHTS), weighted=st.booleans(), samples=st.sampled_from([None, 3, 20]))
def test_random_graphs_with_their_trees_folded(device, graph, weighted, samples):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(brandes, "_FEWEST_SOURCES_TO_FOLD", 0)
        for how in settings_of(device):
            clgraph.betweenness(
                graph, weighted=weighted, samples=samples, edges=True, verify=True, **how
            )


@pytest.mark.slow
@pytest.mark.parametrize("shape", ["cpu", "gpu"])
def test_hubs_and_scattered_sources(device, shape):
    for graph in (uneven(3000, 2500), clgraph.generate("uniform:n=9000,degree=12")):
        for weighted in (False, True):
            own = with_weights(graph, [0.1, 0.2, 0.3, 7]) if weighted else graph
            clgraph.betweenness(
                own, samples=70, weighted=weighted, device=device, tuned_for=shape, verify=True
            )


def test_the_power_grid_against_igraph(device):
    graph = clgraph.read_graph(public("konect/out.opsahl-powergrid"), directed=False)
    result = clgraph.betweenness(graph, edges=True, device=device)
    peer = igraph.Graph(graph.num_vertices, result.edges)
    np.testing.assert_allclose(result.scores, peer.betweenness(), rtol=1e-10)
    np.testing.assert_allclose(result.edge_scores, peer.edge_betweenness(), rtol=1e-10)


def layers(count, width):
    """Each layer is fully joined to the next, so there are width^(count - 2) paths through."""
    first, one, other = np.indices((count - 1, width, width)).reshape(3, -1)
    return Graph.from_edges(
        first * width + one, (first + 1) * width + other, np.full(len(one), 2.0)
    )


@pytest.mark.parametrize("weighted", [False, True])
def test_more_paths_than_float64_can_count(device, weighted):
    """There are up to 4^598 paths, and by symmetry each vertex of a layer has a quarter."""
    graph, layer = layers(600, 4), np.arange(2400) // 4
    expected = np.minimum(layer, 4) * 4 * (599 - layer) * 4 / 4
    for how in (*settings_of(device), {"device": "host"}):
        scores = clgraph.betweenness(graph, sources=range(16), weighted=weighted, **how).scores
        np.testing.assert_allclose(scores, expected, rtol=1e-7)


def test_a_large_grid_without_float64(device):
    """From a corner there are about 2^1100 paths to the opposite one."""
    graph = clgraph.generate("grid:rows=560")
    assert clgraph.betweenness(
        graph, sources=0, device=as_gpu(device, fp64=False), verify=True
    ).verified


def test_the_emulated_numbers(device, write):
    path = write(
        f'''#include "{ROOT / "plugins/clgraph_analytics/betweenness/numbers.cl"}"
        kernel void sums(global const long *a, global const long *b, global long *sums) {{
            sums[get_global_id(0)] = extended(a[get_global_id(0)], b[get_global_id(0)]);
        }}
        kernel void counts(global const uint *a, global const uint *b, global ulong *results) {{
            const size_t i = get_global_id(0);
            results[i] = plus(times(as_count(a[i]), as_count(b[i])), over(a[i], as_count(b[i])));
        }}''',
        "numbers.cl",
    )
    rng, size = np.random.default_rng(1), 2**16
    scales = rng.choice([-1074, -1030, 0, 0, 900], size) + rng.integers(0, 60, (2, size))
    a, b = np.ldexp(rng.integers(0, 2 ** rng.integers(1, 54, (2, size))), scales)
    c, d = rng.integers([[0], [1]], 2 ** rng.integers(1, 33, (2, size))).astype(np.uint32)
    with open_job(device) as job:
        program, out = (
            job.build(Path(path), FP64=False, WIDE_COUNTS=True),
            job.empty(size, np.int64),
        )
        program.sums(size, job.upload(a.view(np.int64)), job.upload(b.view(np.int64)), out)
        assert np.array_equal(job.download(out).view(np.float64), a + b)
        program.counts(size, job.upload(c), job.upload(d), out)
        np.testing.assert_allclose(
            from_wide(job.download(out).view(np.uint64)), c * 1.0 * d + c / d, rtol=2e-9
        )


def test_which_lengths_tie(device):
    """0.1 + 0.2 is one float64 step above 0.3."""
    rounded = Graph.from_edges([0, 1, 0], [1, 2, 2], [0.1, 0.2, 0.3])
    whole = Graph.from_edges([0, 1, 0], [1, 2, 2], [2**47, 2**47 + 1, 2**48])
    for how in (*settings_of(device), {"device": "host"}):
        scores = [
            clgraph.betweenness(graph, weighted=True, ties=ties, **how).scores[1]
            for graph, ties in ((rounded, "near"), (rounded, "exact"), (whole, "near"))
        ]
        assert scores == pytest.approx([0.5, 0, 0])


@pytest.mark.parametrize(("weight", "cause"), [(-2, "positive"), (1e-17, "float64")])
def test_a_weight_that_adds_no_length_is_refused(weight, cause):
    graph = Graph.from_edges([*"abc"], [*"bcd"], [1, weight, 1])
    with pytest.raises(InputError, match=f"{cause}.* from 'b' to 'c' weighs {weight}"):
        clgraph.betweenness(graph, weighted=True)
    assert clgraph.betweenness(graph).scores.tolist() == [0, 2, 2, 0]
    looped = Graph.from_edges([0, 1, 1], [1, 1, 2], [1, weight, 1])
    assert clgraph.betweenness(looped, weighted=True, verify=True).scores.tolist() == [0, 1, 0]


@pytest.mark.parametrize("unit", [1, 0.1])
@pytest.mark.parametrize("shape", ["cpu", "gpu"])
def test_an_edge_of_length_zero_is_very_short(device, shape, unit):
    """Of two paths of one length, the one with fewer such edges is the shorter."""
    rng = np.random.default_rng(3)
    ends, lengths = rng.integers(0, 150, (2, 400)), rng.integers(0, 4, 400)
    how = {"weighted": True, "edges": True, "device": device, "tuned_for": shape, "verify": True}
    for directed in (False, True):
        found = clgraph.betweenness(Graph.from_edges(*ends, lengths * unit, directed), **how)
        peer = Graph.from_edges(*ends, np.maximum(1000 * lengths, 1), directed).to_networkx()
        expected = nx.betweenness_centrality(peer, normalized=False, weight="weight")
        assert found.scores == pytest.approx(list(expected.values()))


def test_sources_add_up_and_samples_are_scaled():
    graph = clgraph.generate("rmat:scale=8")
    exact, halves = clgraph.betweenness(graph).scores, (range(100), [*range(100, 256), 255])
    assert sum(clgraph.betweenness(graph, sources=own).scores for own in halves) == pytest.approx(
        exact
    )
    sampled = clgraph.betweenness(graph, samples=32, seed=5)
    starts = sampled.options.starts(graph)
    factors = 255 / (32 - np.isin(np.arange(256), starts))
    sums = clgraph.betweenness(graph, sources=starts).scores
    assert sampled.scores == pytest.approx(factors * sums)
    assert starts[:4].tolist() == [3, 7, 13, 26]  # Stored results name only the seed.
    assert clgraph.betweenness(graph, samples=999).scores == pytest.approx(exact)
    with pytest.raises(InputError, match="not both"):
        clgraph.betweenness(graph, samples=3, sources=[1])


def test_a_sample_gives_a_stars_hub_its_exact_score():
    """Some of these samples hold the hub itself, whose own search gives it nothing."""
    star = Graph.from_networkx(nx.star_graph(5))
    results = [clgraph.betweenness(star, samples=2, seed=s, normalized=True) for s in range(8)]
    assert {0 in result.options.starts(star) for result in results} == {False, True}
    for result in results:
        assert result.scores == pytest.approx([1, 0, 0, 0, 0, 0])


def test_the_tables(cli, write):
    path = write("a b\nb c\n")
    flags = ("run", "betweenness", path, "--undirected")
    assert cli(*flags, "--format", "csv")[1].split() == ["vertex,betweenness", "a,0", "b,1", "c,0"]
    assert cli(*flags, "--edges", "--format", "csv")[1].split()[1:] == ["a,b,2", "b,c,2"]
    assert "a -- b" in cli(*flags, "--edges")[1]


@pytest.mark.parametrize("weighted", [False, True])
def test_the_reference_is_the_same_when_it_takes_the_arcs_in_parts(monkeypatch, weighted):
    graph = clgraph.generate("rmat:scale=6,weighted")
    whole = clgraph.betweenness(graph, weighted=weighted, edges=True, device="host")
    monkeypatch.setitem(reference.__globals__, "_CELLS_PER_BATCH", 100)
    parts = clgraph.betweenness(graph, weighted=weighted, edges=True, device="host")
    assert np.allclose(parts.scores, whole.scores, 1e-12, 0)
    assert np.allclose(parts.edge_scores, whole.edge_scores, 1e-12, 0)
