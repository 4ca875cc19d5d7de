"""Helpers that the tests share."""

import os
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies as st

import clgraph
from clgraph.runtime.drivers.health import fault

ROOT = Path(__file__).parents[1]
DATA = ROOT.parent / "shared" / "data"
WINDOWS = sys.platform == "win32"
posix_only = pytest.mark.skipif(WINDOWS, reason="it needs a shell, signals or limits of POSIX")


def working_devices():
    return [d for d in clgraph.devices() if d.type != "simulator" and fault(d) is None]


def as_gpu(device, **changes):
    """A CPU device that clgraph takes for a GPU with memory of its own."""
    return replace(device, **{"type": "gpu", "shared_memory": False, "max_group": 256} | changes)


def public(name):
    """A file of public data, which is kept outside the project."""
    if not DATA.is_dir():
        skip_or_fail("the public data is not in ../shared/data")
    return DATA / name


def missing(what):
    skip_or_fail(f"{what} is not installed")


def skip_or_fail(reason):
    """`.ci/run` sets this variable, so that nothing goes untested there."""
    (pytest.fail if os.environ.get("CLGRAPH_REQUIRE_TOOLS") else pytest.skip)(reason)


def tool(*names):
    return next(filter(None, map(shutil.which, names)), None) or missing(names[0])


def python(*arguments, under=(), cwd=None, input=None, **environment):
    """Run Python in a new process, with extra environment variables."""
    return subprocess.run(
        [*map(str, under), sys.executable, *map(str, arguments)],
        env={**os.environ, **{name: str(value) for name, value in environment.items()}},
        cwd=cwd,
        input=input,
        capture_output=True,
        encoding="utf-8",
        timeout=900,
    )


def command(*arguments, **settings):
    return python("-m", "clgraph", *arguments, **settings)


def arcs(graph):
    """Every stored arc by label, with its weight or None."""
    csr = graph.outgoing
    return {
        (graph.label(u), graph.label(csr.targets[arc])): (
            None if csr.weights is None else float(csr.weights[arc])
        )
        for u in range(graph.num_vertices)
        for arc in range(csr.offsets[u], csr.offsets[u + 1])
    }


def graphalytics_graph(name, directed):
    """Their inputs list a vertex and then its neighbours, a line each."""
    lines = public(f"ldbc-graphalytics/{name}").read_text().splitlines()
    rows = [list(map(int, line.split())) for line in lines if line.strip()]
    edges = [(row[0], neighbour) for row in rows for neighbour in row[1:]]
    vertices = sorted({vertex for row in rows for vertex in row})
    return clgraph.Graph.from_edges(*zip(*edges, strict=True), None, directed, vertices)


def graphalytics_answer(name, kind):
    lines = public(f"ldbc-graphalytics/{name}").read_text().splitlines()
    return {int(line.split()[0]): kind(line.split()[1]) for line in lines if line.strip()}


@st.composite
def graphs(draw, max_vertices=80, weights=None):
    count = draw(st.integers(1, max_vertices))
    vertex = st.integers(0, count - 1)
    size = draw(st.integers(0, 3 * count))
    sources, targets = (draw(st.lists(vertex, min_size=size, max_size=size)) for _ in range(2))
    values = None if weights is None else draw(st.lists(weights, min_size=size, max_size=size))
    return clgraph.Graph.from_edges(sources, targets, values, draw(st.booleans()), count)


def random_graph(count, negative=False, whole=True, degree=3):
    """Weighted and directed. Negative weights come from heights, so no cycle is negative."""
    rng = np.random.default_rng(count)
    sources, targets = rng.integers(0, max(count, 1), (2, degree * count))
    weights = rng.integers(0, 50, len(sources)) if whole else rng.random(len(sources)) * 50
    heights = rng.integers(0, 40, count) * negative
    return clgraph.Graph.from_edges(
        sources, targets, weights + heights[sources] - heights[targets], vertices=count
    )


def plain_distances(graph, unweighted=False):
    """Floyd-Warshall as the textbook has it. An edge of weight inf is closed."""
    distances, entries = np.full((graph.num_vertices,) * 2, np.inf), graph.to_scipy().tocoo()
    distances[entries.row, entries.col] = np.where(
        unweighted & (entries.data < np.inf), 1, entries.data
    )
    np.fill_diagonal(distances, 0)
    for k in range(graph.num_vertices):
        np.minimum(distances, distances[:, [k]] + distances[[k]], out=distances)
    return distances


def install(project, site):
    """Build a project's wheel and install it in the folder `site`, with no network."""
    build = ["-m", "hatchling", "build", "-t", "wheel", "-d", site.with_name("wheels")]
    built = python(*build, cwd=project)
    assert built.returncode == 0, built.stderr
    wheel = (built.stdout + built.stderr).split()[-1]
    done = python(
        "-m", "pip", "install", "--no-deps", "--no-index", "--target", site, project / wheel
    )
    assert done.returncode == 0, done.stderr
