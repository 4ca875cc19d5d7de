"""The specialised kernels beside the operators: `python -m bench.operators`.

A specialised kernel is worth keeping only while it is over 10% faster on the real graphs.
"""

from collections.abc import Callable
from statistics import geometric_mean
from typing import Any
from unittest.mock import patch

import numpy as np
import typer

import clgraph
from bench.graphs import far_reaching, load, real_kinds, with_weights
from bench.operators import rivals
from bench.report import Targets, publish, working_devices
from clgraph import Device, Graph
from clgraph.engine.registry import registry
from clgraph.measure.harness import Contender, interleave
from clgraph.plugin import Job
from clgraph_shortest_paths.single_source import near_far, near_far_cpu, near_far_gpu

_WORTH_KEEPING = 1.1
_NEAR_FAR = near_far.VARIANT.run
_BFS = "direction-optimizing"


def _near_far(job: Job, graph: Graph, options: Any) -> Any:
    """The GPU shape's host code runs in either shape, since it calls only the operators."""
    job.tuning = {"small_step": 2048}
    with patch.object(near_far_cpu, "search", near_far_gpu.search):
        return _NEAR_FAR(job, graph, options)


# The algorithm, its settings, and the rival that replaces the variant's `run`.
_KERNELS: dict[str, tuple[str, dict[str, Any], Callable[..., Any]]] = {
    "BFS, CPU shape": ("bfs", {"variant": _BFS, "tuned_for": "cpu"}, rivals.search),
    "BFS, GPU shape, with its own bottom-up step": (
        "bfs",
        {"variant": _BFS, "tuned_for": "gpu"},
        rivals.search,
    ),
    "near-far, CPU shape": ("sssp", {"variant": "near-far", "tuned_for": "cpu"}, _near_far),
    "PageRank `blocked`, GPU shape": (
        "pagerank",
        {"tuned_for": "gpu", "variant": "blocked", "iterations": 5},
        rivals.rank,
    ),
}


def _ratio(kernel: str, graph: Graph, device: Device, repeats: int) -> float:
    """The operators' time over the specialised kernel's."""
    algorithm, settings, rival = _KERNELS[kernel]
    data = with_weights(graph) if algorithm == "sssp" else graph
    variant = registry().variant(algorithm, settings["variant"])

    def own(source: int) -> Any:
        start: dict[str, Any] = {} if algorithm == "pagerank" else {"source": source}
        return clgraph.run(algorithm, data, device, **settings, **start)

    def on_operators(source: int) -> Any:
        with patch.dict(vars(variant), run=rival):
            return own(source)

    def check(source: int, result: Any) -> None:
        assert np.allclose(result.array(), own(source).array(), atol=0)

    contenders = [Contender("own", own), Contender("operators", on_operators, check)]
    records = interleave(contenders, far_reaching(graph, repeats), warm_ups=2)
    return records["operators"].median / records["own"].median


def main(repeats: int = 9) -> None:
    device, kinds, targets = working_devices()[0], real_kinds(), Targets("operators")
    rows = []
    for kernel in _KERNELS if kinds else ():
        ratios = [_ratio(kernel, load(kind), device, repeats) for kind in kinds]
        rows.append((kernel, *(f"{ratio:.2f}x" for ratio in (*ratios, geometric_mean(ratios)))))
        if _KERNELS[kernel][0] != "pagerank":  # Its kernel stays for another reason.
            targets.at_least(f"{kernel}: operators / own", geometric_mean(ratios), _WORTH_KEEPING)
    publish("operators", ("specialised kernel", *kinds, "geometric mean"), rows)
    raise typer.Exit(targets.finish())


if __name__ == "__main__":
    typer.run(main)
