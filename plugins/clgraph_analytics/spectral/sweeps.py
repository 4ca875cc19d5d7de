"""Products of a graph's matrix and a vector, which are nearly all the work of these measures."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TypeAlias

import numpy as np

from clgraph import Graph
from clgraph.plugin import Array, DeviceCsr, Job, Operators, Program

Sweep: TypeAlias = Callable[[Array], Array]
"""It returns a new array, which the caller may change."""


@dataclass(frozen=True)
class Sweeps:
    inward: Sweep
    """For each vertex, the weighted sum of the scores of the vertices that lead to it."""
    outward: Sweep
    """The same for the vertices that it leads to."""
    precision: float
    """The relative rounding error of one operation."""


def on_host(graph: Graph, weighted: bool) -> Sweeps:
    matrix = graph.to_scipy()
    if not weighted:
        matrix.data[:] = 1
    return Sweeps(matrix.T.dot, matrix.dot, float(np.finfo(np.float64).eps))


def on_device(job: Job, graph: Graph, weighted: bool) -> Sweeps:
    """They work in float64 if the device has it."""
    dtype: np.dtype[np.floating] = np.dtype(np.float64 if job.device.fp64 else np.float32)
    ops = Operators(job, graph)

    def sweep(of: Callable[..., DeviceCsr]) -> Sweep:
        @cache
        def prepared() -> tuple[DeviceCsr, Program]:
            arcs = of(job, graph, dtype if weighted else None)
            defines = arcs.defines | job.value_defines(dtype)
            return arcs, job.build(Path(__file__).with_name("sweep.cl"), **defines)

        def product(scores: Array) -> Array:
            (arcs, program), sums = prepared(), job.empty(len(scores), dtype)
            given = job.upload(scores.astype(dtype, copy=False))
            ops.reduce_neighbours(program.weighted_score, arcs, sums, given, arcs.weights)
            return job.take(sums).astype(np.float64, copy=False)

        return product

    return Sweeps(sweep(DeviceCsr.incoming), sweep(DeviceCsr.outgoing), float(np.finfo(dtype).eps))
