"""Plain plugins on the operators.

Each figure is the warm time of a plain plugin, over that of the built-in. The built-in BFS keeps a
layout of its own for meshes.
"""

import copy
from collections.abc import Callable
from statistics import geometric_mean
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np

import clgraph
from bench.checks.operators import plain
from bench.graphs import far_reaching, load, real_kinds, with_weights
from bench.report import Devices, Targets
from clgraph import Device, Graph
from clgraph.engine.registry import registry
from clgraph.measure.harness import Contender, interleave

_REPEATS = 21
_VARIANTS = {"bfs": "direction-optimizing", "sssp": "near-far"}


class _Search(NamedTuple):
    algorithm: str
    run: Callable[..., Any]
    """It replaces the built-in variant's `run`."""
    most: float | None = None
    """The target for its time over the built-in's, on every graph."""


_SEARCHES = {
    "BFS on `traverse`": _Search("bfs", plain.by_traverse, 1.5),
    "SSSP on `relax`": _Search("sssp", plain.by_relax, 1.5),
    "BFS on `advance_until_empty`": _Search("bfs", plain.by_advance),
    "SSSP on `advance_in_order`": _Search("sssp", plain.by_advance_in_order),
}


def _ratio(search: _Search, graph: Graph, device: Device, repeats: int) -> float:
    name, variant = search.algorithm, _VARIANTS[search.algorithm]
    data = with_weights(graph) if name == "sssp" else copy.copy(graph)
    unshared = copy.copy(data)  # The plugin gets none of the built-in's layouts.

    def built_in(source: int) -> Any:
        with patch.dict(vars(registry().variant(name, variant))):  # This costs both the same.
            return clgraph.run(name, data, device, variant, source=source)

    def plugin(source: int) -> Any:
        with patch.dict(vars(registry().variant(name, variant)), run=search.run):
            return clgraph.run(name, unshared, device, variant, source=source)

    def check(source: int, result: Any) -> None:
        assert np.array_equal(result.distances, built_in(source).distances)

    contenders = [Contender("built-in", built_in), Contender("plugin", plugin, check)]
    records = interleave(contenders, far_reaching(graph, repeats), warm_ups=3)
    return records["plugin"].median / records["built-in"].median


def run(devices: Devices, targets: Targets) -> None:
    device, kinds = devices[0], real_kinds(small=True)
    rows = []
    for title, search in _SEARCHES.items() if kinds else ():
        ratios = [_ratio(search, load(kind), device, _REPEATS) for kind in kinds]
        rows.append((title, *(f"{ratio:.2f}x" for ratio in (*ratios, geometric_mean(ratios)))))
        if search.most:
            targets.at_most(f"{title}: plugin / built-in, worst graph", max(ratios), search.most)
    targets.table(("a plugin's time over the built-in's", *kinds, "geometric mean"), rows)
