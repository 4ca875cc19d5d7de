"""What both kernel shapes are asked to do, and the numbers of numbers.cl on the host."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from clgraph import Graph
from clgraph.plugin import Array, Buffer, DeviceCsr, Job, Program

_FRACTION_BITS, _BIAS = 37, 2**26


@dataclass(frozen=True)
class Searches:
    """Asks for the sums of Brandes' dependencies. A vertex may stand for a whole folded tree."""

    graph: Graph
    as_source: Array
    """For each vertex, how many sources it stands for, as uint32."""
    as_target: Array
    """For each vertex, how many targets it stands for."""
    weighted: bool
    tie_steps: int
    edges: bool

    @property
    def work_per_source(self) -> int:
        return self.graph.num_vertices + len(self.graph.outgoing.targets)

    def is_shallow(self, levels: int) -> bool:
        """Whether a search of this depth means that any sources will mostly move in step."""
        return levels <= self.graph.num_vertices.bit_length()

    def build(self, job: Job, file: str, **defines: Any) -> Program:
        defines |= {"WEIGHTED": self.weighted, "EDGES": self.edges, "FP64": job.device.fp64}
        defines |= DeviceCsr.outgoing(job, self.graph).defines
        return job.build(Path(__file__).with_name(file), **defines)

    def lengths(self, job: Job) -> Buffer | None:
        """Return the bits of each arc's length as float64, which any device can hold."""
        weights = self.graph.outgoing.weights
        if not self.weighted or weights is None:
            return None

        def upload() -> Buffer:
            # Only a self-loop can have a negative weight here, and it is on no shortest path.
            return job.upload(np.abs(weights, dtype=np.float64).view(np.int64))

        return job.kept(self.graph, "betweenness.lengths", upload)


class Sums(NamedTuple):
    vertices: Array
    arcs: Array
    """Empty unless edges are scored."""


def from_wide(numbers: Array) -> Array:
    """Convert the wide numbers of numbers.cl to float64."""
    fractions = (numbers & (2**_FRACTION_BITS - 1)) / 2**_FRACTION_BITS
    exponents = (numbers >> _FRACTION_BITS).astype(np.int32) - _BIAS
    with np.errstate(under="ignore"):
        return np.asarray(np.ldexp(1 + fractions, exponents))
