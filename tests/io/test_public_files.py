"""Every file of the public collection: as published, or with the reason why it is no graph."""

import re

import pytest

from clgraph import InputError, read_graph
from support import arcs, public

NOT_GRAPHS = {
    r"-output$|-[A-Z]+$": "one value for each vertex",
    r"\.v$": "the edges are in",
    r"\.properties$": "settings",
    r"\.out$": "prose",
    r"complex|hermitian": "complex values",
    r"vector_": "a vector",
    r"empty|lp_afiro|array_integer": "must be square",
    r"comments_west": "'nan' is not a number",
}
COUNTS = {
    "metis/hep-th.graph": (8361, 15751, False),
    "metis/polblogs.graph": (1490, 16715, False),
    "metis/test.mgraph": (766, 1314, False),
    "metis/weighted_graph.gr": (5, 9, True),
    "real/NE.gr.xz": (1_524_453, 1_934_010, False),
    "gml/football.gml": (115, 613, False),
    "adjacencygraph/rMatGraph_WJ_5_100": (128, 708, True),
    "ldbc-graphalytics/example/example-undirected.e": (9, 12, False),
    "ldbc-graphalytics/example/example-undirected-input": (9, 12, False),
    "ldbc-graphalytics/example/example-directed-input": (10, 17, True),
}


@pytest.mark.slow
def test_every_file():
    paths = [path for path in public("").glob("*/**/*") if path.is_file()]
    assert len(paths) > 140
    for path in paths:
        reason = next((why for name, why in NOT_GRAPHS.items() if re.search(name, path.name)), None)
        if reason is None:
            assert read_graph(path).num_edges > 0, path
        else:
            with pytest.raises(InputError, match=reason):
                read_graph(path)


@pytest.mark.parametrize("name", COUNTS)
def test_published_counts(name):
    graph = read_graph(public(name))
    assert (graph.num_vertices, graph.num_edges, graph.directed) == COUNTS[name]


def test_twins():
    def links(name, shift=0):
        return {(u + shift, v + shift) for u, v in arcs(read_graph(public(name))) if u != v}

    for name in ("4.gr", "4.graph", "4w.graph", "4.mtx", "4w.mtx"):
        assert links(f"gap/{name}") == links("gap/4.el", 1) == links("gap/4.wel", 1)
    assert links("metis/karate.graph") == links("matrix-market/lagraph/karate.mtx")
    pairs = [("lagraph/west0067", "lagraph/west0067_noheader")]
    pairs.append(
        (
            "fast_matrix_market/array_skew-symmetric",
            "fast_matrix_market/array_skew-symmetric_general",
        )
    )
    for pair in pairs:
        one, other = (arcs(read_graph(public(f"matrix-market/{name}.mtx"))) for name in pair)
        assert one == other
