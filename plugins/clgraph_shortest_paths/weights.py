"""What the weights are like, and so which float type gives the promised answer."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Any, TypeAlias

import numpy as np

from clgraph import ClgraphWarning, Device, DeviceError, Graph, InputError
from clgraph.plugin import Array, Converter, spans

FLOAT32, FLOAT64 = np.dtype(np.float32), np.dtype(np.float64)


def type_converter(*names: str) -> Converter:
    def check(value: Any, data: Any) -> Any:
        try:
            if np.dtype(value).name in names:
                return np.dtype(np.dtype(value).name)
        except (TypeError, ValueError, SyntaxError):
            pass
        raise InputError(f"{value!r} is not one of {', '.join(names)}")

    return Converter("|".join(names), check)


FloatType: TypeAlias = Annotated[np.dtype[Any], type_converter("float32", "float64")]


@dataclass(frozen=True)
class Weights:
    lowest: float = 1.0
    largest: float = 1.0
    """The largest finite magnitude."""
    whole: bool = True

    @classmethod
    def among(cls, *arrays: Array) -> "Weights":
        lowest, largest, whole = np.inf, 0.0, True
        for piece in (piece for array in arrays for piece in pieces(array)):
            lowest = min(lowest, float(piece.min()))
            largest = max(largest, largest_finite(piece))
            whole = whole and bool((piece == np.rint(piece)).all())
        return cls(lowest, largest, whole)

    @classmethod
    def of(cls, graph: Graph, unweighted: bool = False) -> "Weights":
        values = graph.outgoing.weights if graph.dense is None else graph.dense
        if unweighted or values is None:
            return cls()
        weights = graph.derived("shortest-paths.weights", lambda: cls.among(values))
        if weights.lowest == -np.inf:
            raise InputError("an edge weighs -inf, so no path through it has a length")
        return weights

    @property
    def negative(self) -> bool:
        return self.lowest < 0

    def exact_below(self, dtype: np.dtype[Any]) -> float:
        """If no distance reaches this, every sum that decided one was exact. Negative weights
        need a margin: a rounded sum could come back down among the exact ones."""
        return 2.0 ** (np.finfo(dtype).nmant + 1) / (4 if self.negative else 1)

    def first_type(self, hops: int) -> np.dtype[Any]:
        """float32, unless it is sure to round a whole number or could leave its range."""
        if self.whole and self.largest > 2**24:
            return FLOAT64
        return (
            FLOAT32 if self.largest == 0 or 1e-30 < self.largest < 1e38 / max(hops, 1) else FLOAT64
        )

    def rounded(self, distances: Array, hops: int) -> bool:
        """Whether whole-number distances of at most `hops` edges may have lost their exactness."""
        limit = self.exact_below(distances.dtype)
        if not self.whole or self.largest * hops < limit:
            return False
        return any(largest_finite(piece) >= limit for piece in pieces(distances))


def pieces(array: Array) -> Iterator[Array]:
    """A few rows at a time."""
    width = array.size // max(len(array), 1)
    return (array[span] for span in spans(len(array) * bool(width), max(2**16 // max(width, 1), 1)))


def largest_finite(values: Array) -> float:
    largest = max(float(values.max()), -float(values.min()))
    if largest < np.inf:
        return largest
    with np.errstate(invalid="ignore"):  # inf - inf is NaN, which fmax passes over.
        return float(np.fmax.reduce(np.abs(values) + (values - values), axis=None, initial=0))


def warn_rounded(dtype: np.dtype[Any]) -> None:
    message = f"some distances are too large for {dtype.name} to hold exactly, and are rounded"
    warnings.warn(message, ClgraphWarning, stacklevel=2)


def require_type(device: Device, dtype: np.dtype[Any]) -> None:
    if dtype == FLOAT64 and not device.fp64:
        raise DeviceError(
            f"this needs float64, which {device} lacks; use another device, "
            "or set dtype to float32 and accept rounding"
        )
