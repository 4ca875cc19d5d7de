"""What holds for all of these algorithms: Graphalytics' answers, the verifiers, and memory."""

import copy
from dataclasses import replace

import numpy as np
import pytest

import clgraph
from clgraph import VerificationError
from clgraph.engine.registry import registry
from clgraph.progress import Progress
from support import graphalytics_answer, graphalytics_graph

LDBC = [
    *(
        (f"{n.lower()}/{way}-input", f"{n.lower()}/{way}-output", n, way == "dir")
        for n in ("WCC", "LCC", "CDLP")
        for way in ("dir", "undir")
    ),
    *(
        (f"example/example-{way}-input", f"example/example-{way}-{n}", n, way == "directed")
        for n in ("WCC", "LCC", "CDLP")
        for way in ("directed", "undirected")
    ),
]


@pytest.mark.parametrize("shape", ["cpu", "gpu"])
@pytest.mark.parametrize(("given", "answer", "name", "directed"), LDBC)
def test_the_answers_of_graphalytics(device, shape, given, answer, name, directed):
    graph, how = (
        graphalytics_graph(given, directed),
        {"device": device, "tuned_for": shape, "verify": True},
    )
    if name == "CDLP":
        result = clgraph.label_propagation(graph, iterations=2 if "example" in given else 5, **how)
    else:
        result = clgraph.run({"WCC": "components", "LCC": "clustering"}[name], graph, **how)
    found = dict(zip(*(column.tolist() for column in result.columns().values()), strict=True))
    assert found == pytest.approx(
        graphalytics_answer(answer, float), rel=1e-9 if name != "LCC" else 1e-4
    )


def changed(values, amount):
    values = values.copy()
    values[values.argmax()] += amount
    return values


@pytest.mark.parametrize(
    ("name", "options", "field", "spoil"),
    [
        ("components", {}, "components", lambda own: changed(own, -1)),
        ("components", {"strong": True}, "components", lambda own: 0 * own),
        ("triangles", {}, "counts", lambda own: changed(own, 1)),
        ("triangles", {}, "total", lambda own: own + 1),
        ("triangles", {"per_vertex": False}, "total", lambda own: own - 1),
        ("clustering", {}, "scores", lambda own: changed(own, -0.001)),
        ("label-propagation", {}, "communities", lambda own: changed(own, -1)),
        ("betweenness", {}, "scores", lambda own: own * 1.0002),
        ("betweenness", {}, "scores", lambda own: own + 1e-9),
        ("betweenness", {"edges": True}, "scores", lambda own: changed(own, np.nan)),
        ("betweenness", {"edges": True}, "edge_scores", lambda own: own[::-1]),
        ("betweenness", {"edges": True}, "edge_scores", lambda own: None),
    ],
)
def test_the_verifiers_catch_wrong_answers(name, options, field, spoil):
    graph = clgraph.generate("rmat:scale=7,directed")
    result = clgraph.run(name, graph, verify=True, **options)
    wrong = replace(result, **{field: spoil(getattr(result, field))})
    with pytest.raises(VerificationError):
        registry().algorithm(name).verify(graph, result.options, wrong)


@pytest.mark.parametrize("shape", ["cpu", "gpu"])
@pytest.mark.parametrize("spec", ["rmat:scale=14", "rmat:scale=14,directed", "grid:rows=200"])
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("components", {}),
        ("components", {"strong": True}),
        ("triangles", {}),
        ("clustering", {}),
        ("label-propagation", {}),
    ],
)
def test_memory_stays_within_four_times_the_graph(name, options, spec, shape):
    graph = clgraph.generate(spec)
    size = graph.outgoing.offsets.nbytes + graph.outgoing.targets.nbytes
    # The run's peak includes the graph's own arrays.
    assert clgraph.run(name, graph, tuned_for=shape, **options).device_memory <= (1 + 4) * size


@pytest.mark.parametrize("shape", ["cpu", "gpu"])
@pytest.mark.parametrize(
    ("name", "spec", "options"),
    [
        ("triangles", "rmat:scale=17", {}),
        ("label-propagation", "rmat:scale=12", {"iterations": 10**6}),
        ("betweenness", "rmat:scale=16", {}),
    ],
)
def test_a_long_run_reports_progress_and_can_be_interrupted(
    monkeypatch, name, spec, options, shape
):
    shares = []

    def interrupt(progress, work):
        shares.append(work / progress._total)
        raise KeyboardInterrupt

    graph = clgraph.generate(spec)
    with monkeypatch.context() as patch:
        patch.setattr(Progress, "advance", interrupt)
        with pytest.raises(KeyboardInterrupt):
            clgraph.run(name, graph, tuned_for=shape, **options)
    assert 0 < shares[0] < 0.6
    assert clgraph.components(copy.copy(graph), verify=True).verified
