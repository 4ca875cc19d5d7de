"""The route index as a file."""

import mmap

import numpy as np
import pytest

import clgraph
from clgraph import Graph, InputError
from clgraph_routing import index_file
from support import random_graph

PAIRS = [[0, 9], [7, 3]]


@pytest.fixture
def saved(tmp_path):
    graph, path = random_graph(30), tmp_path / "roads.index"
    clgraph.run("route-index", graph).save(path)
    return graph, path


def test_it_opens_mapped_and_gives_the_same_routes(saved):
    graph, path = saved
    found = clgraph.routes(graph, pairs=PAIRS, index=path, paths=True, verify=True)
    assert found.distances.tolist() == clgraph.routes(graph, pairs=PAIRS).distances.tolist()
    assert isinstance(index_file.load(path).out.targets.base.obj, mmap.mmap)


def test_any_damage_is_refused(saved):
    graph, path = saved
    whole = path.read_bytes()
    flipped = [bytearray(whole) for _ in range(len(whole) // 4096 + 4)]
    for data, place in zip(flipped, [9, 13, 40, *range(0, len(whole), 4096)], strict=True):
        data[place] ^= 1
    for number, data in enumerate([b"", whole[:11], whole[:60], whole[:-1], *flipped]):
        (damaged := path.with_name(f"{number}.index")).write_bytes(data)
        with pytest.raises(InputError, match=r"is damaged|not a route index|has format"):
            clgraph.routes(graph, pairs=PAIRS, index=damaged)


def test_arrays_that_point_outside_are_refused_despite_their_checksums(saved):
    graph, path = saved
    hierarchy = clgraph.run("route-index", graph)._hierarchy
    np.asarray(hierarchy.out.targets)[0] = 30
    index_file.save(hierarchy, path)
    with pytest.raises(InputError, match="do not fit together"):
        clgraph.routes(graph, pairs=PAIRS, index=path)


def test_another_graph_is_refused(saved):
    graph, path = saved
    rows = graph.to_pandas()
    heavier = Graph.from_edges(rows.source, rows.target, rows.weight + 1, vertices=30)
    for other in (heavier, graph.reversed(), graph.undirected(), random_graph(31)):
        with pytest.raises(InputError, match="another graph, or for other weights"):
            clgraph.apsp(other, targets=[1], index=path)


def test_a_failed_save_leaves_the_old_file(saved, monkeypatch):
    graph, path = saved
    before, index = path.read_bytes(), clgraph.run("route-index", graph.reversed())
    monkeypatch.setattr(index_file, "_PAGE", None)
    with pytest.raises(TypeError):
        index.save(path)
    assert path.read_bytes() == before
    assert [*path.parent.iterdir()] == [path]


def test_the_command_line(cli, write, tmp_path):
    streets, index = write("from,to,metres\na,b,1.5\nb,c,2\n", "s.csv"), tmp_path / "s.index"
    assert cli("run", "route-index", streets, "--output", index, "--verify")[0] == 0
    asked = ("--pairs", write("from,to\na,c\n", "p.csv"), "--paths", "--format", "csv")
    status, out, _ = cli("run", "routes", streets, "--index", index, *asked)
    assert (status, out.splitlines()) == (0, ["source,target,distance,path", "a,c,3.5,a > b > c"])
    status, out, _ = cli("run", "apsp", streets, "--index", index, "--targets", "c")
    assert status == 0
    assert "an index was given" in out
