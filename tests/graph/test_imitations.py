"""The generators `road` and `web` beside the real graphs that they imitate."""

import numpy as np
import pytest

import clgraph
from clgraph.plugin import PortableRandom
from support import public


def traits(graph):
    csr, count = graph.outgoing, graph.num_vertices
    out, into = np.diff(csr.offsets), np.bincount(csr.targets, minlength=count)
    gaps = abs(np.arange(count).repeat(out) - csr.targets)
    parts = clgraph.components(graph, strong=True).components
    giant = np.flatnonzero(parts == np.bincount(parts).argmax())
    starts = np.random.default_rng(1).choice(giant, 4)
    depth = max(clgraph.bfs(graph, start).distances.max() for start in starts)
    return {
        "mean degree": out.mean(),
        "median degree": np.median(out),
        "99th percentile of the degrees out": np.quantile(out, 0.99),
        "most edges out": out.max(),
        "most edges in": into.max(),
        "share with at most one edge out": np.mean(out <= 1),
        "share in the largest strong component": len(giant) / count,
        "depth": depth,
        "share of edges within 64 positions": np.mean(gaps <= 64),
        "share of edges within 4,096 positions": np.mean(gaps <= 4096),
    }


@pytest.mark.slow
@pytest.mark.parametrize(
    ("spec", "file", "directed"),
    [("road:scale=20", "NE.gr.xz", False), ("web:scale=18", "cnr-2000.el.xz", True)],
)
def test_degrees_depth_and_locality_are_like_the_real_graphs(spec, file, directed):
    real = traits(clgraph.read_graph(public(f"real/{file}"), directed))
    for name, value in traits(clgraph.generate(spec)).items():
        factor = {"most edges out": 3, "most edges in": 2, "depth": 2}.get(name, 1.25)
        assert real[name] / factor <= value <= real[name] * factor, name


@pytest.mark.parametrize("scale", [0, 1, 2, 5, 11])
def test_small_sizes(scale):
    road, web = (clgraph.generate(f"{name}:scale={scale}") for name in ("road", "web"))
    assert road.num_vertices == web.num_vertices == 2**scale
    assert clgraph.components(road).count == 1
    assert (
        clgraph.components(clgraph.generate(f"road:scale={scale},directed"), strong=True).count == 1
    )


def test_the_portable_numbers_are_those_of_splitmix64():
    """These are the generator's published first outputs for this seed."""
    rng = PortableRandom(1234567)
    first = [*rng.integers(0, 2**64, 2, np.uint64), *rng.integers(0, 2**64, 1, np.uint64)]
    assert first == [6457827717110365317, 3203168211198807973, 9817491932198370423]
    assert set(rng.integers(-2, 2, 99).tolist()) == {-2, -1, 0, 1}
    with pytest.raises(clgraph.InputError, match="portable"):
        clgraph.generate("normal:n=9,portable")
