"""With fewer targets than sources, `apsp` searches from the targets."""

import numpy as np
import pytest

import clgraph
from clgraph_shortest_paths import NegativeCycleError
from clgraph_shortest_paths.all_pairs.rows import batches
from support import plain_distances, random_graph


@pytest.mark.parametrize("shape", ["cpu", "gpu"])
@pytest.mark.parametrize("variant", ["near-far", "lanes", "bfs-queue", "bfs-bitset"])
def test_it_gives_the_same_table(variant, shape):
    hops, targets = variant.startswith("bfs"), [7, 2, 7]
    graph, cutoff = random_graph(50, negative=not hops), 3 if hops else 60
    how = {"variant": variant, "tuned_for": shape, "unweighted": hops, "targets": targets}
    expected = plain_distances(graph, hops)[:, targets]
    assert np.array_equal(clgraph.apsp(graph, **how).distances, expected)
    some = clgraph.apsp(graph, [9, 1, 1, 40], cutoff=cutoff, **how).distances
    assert np.array_equal(some, np.where(expected > cutoff, np.inf, expected)[[9, 1, 1, 40]])


def test_it_takes_a_search_per_target(monkeypatch):
    graph, searched, forwards = random_graph(2000), [], batches._forwards

    def noting(job, graph, options, *others):
        searched.append(len(options.rows(graph)))
        return forwards(job, graph, options, *others)

    monkeypatch.setattr(batches, "_forwards", noting)
    result = clgraph.apsp(graph, targets=[5, 6], verify=True)
    assert (searched, "backwards from the targets" in result.reason) == ([2], True)


def test_batches_go_to_a_file(monkeypatch, tmp_path):
    monkeypatch.setattr(batches, "_rows_per_turn", lambda columns: 16)
    graph = random_graph(50)
    clgraph.apsp(graph, targets=[3, 4], variant="near-far", out=tmp_path / "d.npy")
    assert np.array_equal(np.load(tmp_path / "d.npy"), plain_distances(graph)[:, [3, 4]])


def test_a_negative_cycle_keeps_its_direction():
    graph = clgraph.Graph.from_edges([0, 1, 2], [1, 2, 0], [1, 1, -3])
    with pytest.raises(NegativeCycleError) as caught:
        clgraph.apsp(graph, targets=[0], variant="near-far")
    assert caught.value.cycle in ([0, 1, 2], [1, 2, 0], [2, 0, 1])
