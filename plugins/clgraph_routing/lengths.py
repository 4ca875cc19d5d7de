"""Lengths on a device: float64, or on a device without that, scaled whole numbers of 64 bits."""

import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from clgraph import Graph, InputError
from clgraph.plugin import Array, DeviceCsr, Job, NoFloat64Error, Program, pieces

# NO_PATH in search.cl, for whole numbers. The longest path stays well below it.
_NO_PATH, _LONGEST = 2**61, 2**57
# With the lightest edge at this many units, rounding changes no length by 4e-6 of itself.
_LEAST_UNITS = 2**17


@dataclass(frozen=True)
class WeightRange:
    lowest: float
    least_positive: float
    longest_path: float
    """An upper bound."""
    whole: bool

    @classmethod
    def of(cls, graph: Graph) -> "WeightRange":
        def measure() -> WeightRange:
            weights, count = graph.outgoing.weights, graph.num_vertices
            if weights is None or len(weights) == 0:
                return cls(1, 1, count, True)
            least = min(
                float(part.min(where=part > 0, initial=np.inf)) for part in _floats(weights)
            )
            longest = min(float(weights.sum(dtype=np.float64)), count * float(weights.max()))
            whole = all((part == np.rint(part)).all() for part in _floats(weights))
            return cls(float(weights.min()), least, longest, whole)

        return graph.derived("routing.weight-range", measure)


def _floats(weights: Array) -> list[Array]:
    return [part.astype(np.result_type(part, np.float32), copy=False) for part in pieces(weights)]


def check_weights(graph: Graph, algorithm: str) -> None:
    csr, facts = graph.outgoing, WeightRange.of(graph)
    if csr.weights is not None and facts.lowest < 0:
        arc = int(csr.weights.argmin())
        source = graph.label(int(csr.offsets.searchsorted(arc, "right")) - 1)
        raise InputError(
            f"{algorithm} takes no negative weights, and the edge from {source!r} to "
            f"{graph.label(csr.targets[arc])!r} has one; sssp and apsp take them"
        )
    if facts.longest_path > 1e300:
        raise InputError("the weights are so large that a route's length could overflow float64")


@dataclass(frozen=True)
class Lengths:
    """How a device holds the lengths of one graph, as the kernels' `length_t`."""

    dtype: np.dtype[Any]
    scale: float = 1.0
    """How many of the device's units make a length of 1. It is a power of two."""

    @classmethod
    def of(cls, job: Job, graph: Graph) -> "Lengths":
        """Raise NoFloat64Error if the device can hold them in neither way."""
        if job.device.fp64:
            return cls(np.dtype(np.float64))
        facts = WeightRange.of(graph)
        if facts.whole and facts.longest_path <= _LONGEST:
            return cls(np.dtype(np.int64))
        scale = 2.0 ** min(math.floor(math.log2(_LONGEST) - math.log2(facts.longest_path)), 1000)
        if facts.whole or facts.least_positive * scale < _LEAST_UNITS:
            raise NoFloat64Error(
                f"weights of so wide a range need float64, which {job.device} lacks"
            )
        return cls(np.dtype(np.int64), scale)

    @property
    def no_path(self) -> float:
        return np.inf if self.dtype.kind == "f" else _NO_PATH

    def encoded(self, lengths: Array) -> Array:
        if self.dtype.kind == "f":
            return np.asarray(lengths, self.dtype)
        units = np.rint(np.asarray(lengths, np.float64) * self.scale)
        return np.asarray(np.minimum(units, _NO_PATH // 2), self.dtype)

    def decoded(self, units: Array) -> Array:
        if self.dtype.kind == "f":
            return units
        return np.where(units < _NO_PATH, units / self.scale, np.inf)

    def scalar(self, length: float) -> np.generic:
        value: np.generic = self.encoded(np.array([length]))[0]
        return value

    def arcs(self, job: Job, graph: Graph, incoming: bool = False) -> DeviceCsr:
        """Return the graph's arcs, with these lengths as their weights."""
        weights = graph.outgoing.weights
        if self.scale == 1 or weights is None:
            return (DeviceCsr.incoming if incoming else DeviceCsr.outgoing)(job, graph, self.dtype)

        def prepare() -> DeviceCsr:
            if not (incoming and graph.directed):
                units = job.upload(self.encoded(weights))
                return replace(DeviceCsr.outgoing(job, graph), weights=units)
            outgoing = self.arcs(job, graph)
            turned, moved = outgoing.transposed(job, outgoing.weights)
            return replace(turned, weights=moved)

        return job.kept(graph, ("routing.arcs", incoming and graph.directed), prepare)


def build(job: Job, file: str, **defines: Any) -> Program:
    return job.build(Path(__file__).with_name(file), group=64, FP64=job.device.fp64, **defines)
