import numpy as np
import pytest
from scipy import stats

from clgraph import InputError, generate
from clgraph.graph.generators import rmat
from support import arcs


def degrees(graph):
    return np.diff(graph.outgoing.offsets)


@pytest.mark.parametrize(
    "spec", ["rmat:scale=6", "uniform:n=50", "grid:rows=4", "binomial:n=99", "normal:n=40"]
)
def test_seeds_and_weights(spec):
    weighted = arcs(generate(f"{spec},weighted,max_weight=9,seed=3"))
    assert weighted == arcs(generate(f"{spec},weighted=true,max_weight=9,seed=3"))
    assert weighted != arcs(generate(f"{spec},weighted,max_weight=9,seed=4"))
    assert set(weighted.values()) <= set(range(1, 10))
    assert arcs(generate(f"{spec},seed=3")) == dict.fromkeys(weighted)


def test_rmat_has_graph500s_quadrants():
    _, sources, targets = rmat(np.random.default_rng(0), scale=1, edge_factor=100_000)
    shares = np.sort(np.bincount(2 * sources + targets)) / len(sources)
    assert shares == pytest.approx([0.05, 0.19, 0.19, 0.57], abs=0.005)


def test_rmat_is_skewed_and_its_labels_are_permuted():
    found = degrees(generate("rmat:scale=12"))
    assert found.max() > 30 * found.mean()
    assert found[:2048].sum() < 0.65 * found.sum()  # 0.76 before the permutation.


def test_uniform():
    assert degrees(generate("uniform:n=2^14,degree=32")).mean() == pytest.approx(32, rel=0.01)
    assert degrees(generate("uniform:scale=14,degree=8,directed")).var() == pytest.approx(
        8, rel=0.1
    )


def test_grid():
    edges = {edge for edge in arcs(generate("grid:rows=2,cols=3")) if edge[0] < edge[1]}
    assert edges == {(0, 1), (1, 2), (3, 4), (4, 5), (0, 3), (1, 4), (2, 5)}


def test_binomial():
    assert generate("binomial:n=2000,sparseness=50").num_edges == pytest.approx(79_960, rel=0.015)
    assert set(arcs(generate("binomial:n=3,sparseness=1"))) == {
        (u, v) for u in range(3) for v in range(3) if u != v
    }
    assert generate("binomial:n=1").num_edges == 0


@pytest.mark.parametrize("n", [150, 5000])
def test_normal_degrees_are_redrawn_not_clipped(n):
    graph = generate(f"normal:n={n}")
    law = stats.truncnorm((-0.5 - 114) / 103, (n - 0.5 - 114) / 103, 114, 103)
    assert stats.kstest(degrees(graph), law.cdf).pvalue > 0.001
    assert graph.to_scipy().diagonal().sum() == 0
    assert not graph.notes


def test_normal_meets_each_degree_exactly():
    for mean in (3, 8, 9):
        assert set(degrees(generate(f"normal:n=10,mean={mean},deviation=0"))) == {mean}


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("rmt:scale=3", "did you mean 'rmat'"),
        ("rmat:scal=3", "did you mean 'scale'"),
        ("rmat:scale=big", "whole number"),
        ("rmat:scale=2.5", "whole number"),
        ("rmat:scale=40", "from 0 to 30"),
        ("rmat:scale=30,edge_factor=9999", "needs about"),
        ("binomial:sparseness=0", "at least 1"),
        ("normal:n=10,mean=500,deviation=1", "hardly ever"),
        ("grid:seed=-1", "negative"),
    ],
)
def test_bad_specs(spec, message):
    with pytest.raises(InputError, match=message):
        generate(spec)
