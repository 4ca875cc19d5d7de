"""What the weights are like, and so which float type gives the promised answer."""

import mmap
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Annotated, Any, TypeAlias

import numpy as np

from clgraph import ClgraphWarning, Device, DeviceError, Graph, InputError
from clgraph.plugin import Array, Converter, spans

FLOAT32, FLOAT64 = np.dtype(np.float32), np.dtype(np.float64)
_KEY = "shortest-paths.weights"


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
    infinite: bool = False
    ignored: bool = False
    """Each edge counts 1, whatever the graph says."""

    @classmethod
    def among(cls, *arrays: Array) -> "Weights":
        lowest, largest, whole, infinite = np.inf, 0.0, True, False
        for piece in (piece for array in arrays for piece in pieces(array)):
            least, most = float(piece.min()), float(piece.max())
            lowest, magnitude = min(lowest, least), max(most, -least)
            largest = max(largest, magnitude if magnitude < np.inf else largest_finite(piece))
            whole = whole and bool((piece == np.rint(piece)).all())
            infinite = infinite or most == np.inf
        return cls(lowest, largest, whole, infinite)

    @classmethod
    def of(cls, graph: Graph, unweighted: bool = False) -> "Weights":
        values = graph.outgoing.weights if graph.dense is None else graph.dense
        if unweighted or values is None:
            return cls(ignored=True)
        weights = graph.derived(_KEY, lambda: cls.among(values))
        if graph.dense is not None:  # There, inf is no edge.
            weights = replace(weights, infinite=False)
        if weights.lowest == -np.inf:
            raise InputError("an edge weighs -inf, so no path through it has a length")
        return weights

    def keep_with(self, copy: Graph) -> None:
        """Spare a copy of the graph that these are of from being examined again."""
        if not self.ignored:
            copy.derived(_KEY, lambda: self)

    @property
    def negative(self) -> bool:
        return self.lowest < 0

    @property
    def hops(self) -> bool:
        """Whether every edge counts 1."""
        return self.ignored or (self.lowest == self.largest == 1 and not self.infinite)

    def exact_below(self, dtype: np.dtype[Any]) -> float:
        """If no distance reaches this, every sum that decided one was exact. Negative weights
        need a margin: a rounded sum could come back down among the exact ones."""
        return 2.0 ** (np.finfo(dtype).nmant + 1) / (4 if self.negative else 1)

    def first_type(self, hops: int, asked: np.dtype[Any] | None) -> np.dtype[Any]:
        """`asked`, or float32 unless it must round a whole number or could leave its range."""
        in_range = self.largest == 0 or 1e-30 < self.largest < 1e38 / max(hops, 1)
        dtype = FLOAT32 if in_range and not (self.whole and self.largest > 2**24) else FLOAT64
        dtype = dtype if asked is None else asked
        if dtype.kind == "f" and self.largest * hops > float(np.finfo(dtype).max):
            raise InputError(f"weights of up to {self.largest:g} could overflow {dtype.name}")
        return dtype

    def may_round(self, dtype: np.dtype[Any], hops: int) -> bool:
        return dtype.kind == "f" and self.whole and self.largest * hops >= self.exact_below(dtype)

    def rounded(self, distances: Array, hops: int) -> bool:
        """Whether whole-number distances of at most `hops` edges may have lost their exactness."""
        return self.may_round(distances.dtype, hops) and any(
            largest_finite(piece) >= self.exact_below(distances.dtype)
            for piece in pieces(distances)
        )


def pieces(array: Array, cells: int = 2**16) -> Iterator[Array]:
    """A few rows at a time. The pages of a mapped file are let go as they are passed."""
    width = array.size // max(len(array), 1)
    shared = isinstance(array, np.memmap) and array.mode != "c" and hasattr(mmap, "MADV_DONTNEED")
    for index, span in enumerate(spans(len(array) * bool(width), max(cells // max(width, 1), 1))):
        yield np.asarray(array[span])
        if shared and isinstance(array.base, mmap.mmap) and index % 64 == 63:
            array.base.madvise(mmap.MADV_DONTNEED)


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
