"""Compressed sparse rows, and how they are built from a list of edges."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np

from clgraph.arrays import (
    Array,
    aligned_copy,
    aligned_empty,
    as_words,
    frozen,
    on_all_cores,
    sort_in_place,
    spans,
)
from clgraph.errors import InputError
from clgraph.memory import require_memory

Duplicates: TypeAlias = Literal["min", "sum", "error"]

MAX_VERTICES = 2**31 - 1
_MAX_NARROW_ARCS = 2**31 - 1
# Below this many arcs NumPy transposes in less time than SciPy takes to import.
_SCIPY_ARCS = 1 << 20


@dataclass(frozen=True, eq=False)
class Csr:
    """Holds a graph's arcs on the host, in compressed sparse rows.

    Row u is `targets[offsets[u]:offsets[u + 1]]`, which is ascending and has no repeats. `targets`
    is int32. `offsets` is int32, or int64 from 2^31 arcs. `weights` is None, float32 where that
    loses nothing, or float64. All are read-only.
    """

    offsets: Array
    targets: Array
    weights: Array | None = None

    def __post_init__(self) -> None:
        for array in (self.offsets, self.targets, self.weights):
            if array is not None:
                frozen(array)

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy in another process must be aligned too, or a driver would copy it again."""
        return _aligned_csr, (self.offsets, self.targets, self.weights)

    def row(self, vertex: int) -> Array:
        """Return the targets of one vertex's arcs."""
        return self.targets[self.offsets[vertex] : self.offsets[vertex + 1]]

    def blocks(self) -> Iterator[tuple[Array, slice]]:
        """Yield the arcs in blocks of bounded size: each arc's source, and their slice of
        `targets`."""
        for arcs in spans(len(self.targets)):
            ends = np.array([arcs.start, arcs.stop - 1], self.offsets.dtype)
            first, last = self.offsets.searchsorted(ends, side="right") - 1
            bounds = self.offsets[first : last + 2].clip(arcs.start, arcs.stop)
            yield np.repeat(np.arange(first, last + 1), np.diff(bounds)), arcs


def _aligned_csr(offsets: Array, targets: Array, weights: Array | None) -> Csr:
    own = None if weights is None else aligned_copy(weights)
    return Csr(aligned_copy(offsets), aligned_copy(targets), own)


class RepeatedEdgeError(InputError):
    """Carries the positions of the edge, for the caller who knows their labels."""

    def __init__(self, source: int, target: int) -> None:
        super().__init__(source, target)
        self.source, self.target = source, target


def check_size(vertices: int, arcs: float) -> None:
    if vertices > MAX_VERTICES:
        raise InputError(f"{vertices:,} vertices are too many: the limit is {MAX_VERTICES:,}")
    require_memory(12 * vertices + 16 * arcs, f"a graph of {vertices:,} vertices, {arcs:,.0f} arcs")


def build_csr(
    count: int,
    sources: Array,
    targets: Array,
    weights: Array | None,
    directed: bool,
    duplicates: Duplicates,
    overwrite: bool = False,
) -> tuple[Csr, int]:
    """Return the CSR of edges between positions below `count`, and how many are distinct."""
    check_size(count, len(sources) * (1 if directed else 2))
    keys = _pack(sources, targets, not directed, overwrite)
    if weights is None:
        sort_in_place(keys)
    else:
        order = keys.argsort()
        keys, weights = keys[order], weights[order]
        del order
    keys, weights = _merge_repeats(keys, weights, duplicates)
    edges = len(keys)
    if not directed:
        keys, weights = _mirror(keys, weights)
    return _unpack(count, keys, weights), edges


def arc_sources(csr: Csr) -> Array:
    """Return the vertex that each arc leaves."""
    return np.repeat(np.arange(len(csr.offsets) - 1, dtype=np.int32), np.diff(csr.offsets))


def transpose(csr: Csr) -> Csr:
    count, arcs = len(csr.offsets) - 1, len(csr.targets)
    if arcs < _SCIPY_ARCS:
        return build_csr(count, csr.targets, arc_sources(csr), csr.weights, True, "min")[0]

    from scipy.sparse import csr_array

    values = np.ones(arcs, np.bool_) if csr.weights is None else csr.weights
    columns = csr_array((values, csr.targets, csr.offsets), shape=(count, count)).tocsc()
    del values
    weights = None if csr.weights is None else aligned_copy(columns.data)
    offsets, targets = aligned_copy(columns.indptr, csr.offsets.dtype), columns.indices
    del columns
    return Csr(offsets, aligned_copy(targets, np.int32), weights)


def narrowest(weights: Array) -> Array:
    """Return a copy of float weights, as float32 if that changes none of them."""
    narrow, inexact = aligned_empty(weights.shape, np.float32), list[slice]()

    def convert(span: slice) -> None:
        with np.errstate(over="ignore", under="ignore"):
            narrow[span] = weights[span]
        if not np.array_equal(narrow[span], weights[span]):
            inexact.append(span)

    on_all_cores(convert, spans(len(weights)))
    return aligned_copy(weights, np.float64) if inexact else narrow


def _pack(sources: Array, targets: Array, canonical: bool, overwrite: bool) -> Array:
    """Make one sortable key per edge, with the source in the high half and the target in the
    low."""
    words = as_words(sources, targets) if overwrite else None
    if words is not None and not canonical:
        return words
    keys = np.empty(len(sources), np.int64) if words is None else words

    def pack(span: slice) -> None:
        high, low = sources[span], targets[span]
        if canonical:
            high, low = np.minimum(high, low), np.maximum(high, low)
        keys[span] = high.astype(np.int64) << 32 | low.astype(np.int64)

    on_all_cores(pack, spans(len(keys)))
    return keys


def _merge_repeats(
    keys: Array, weights: Array | None, duplicates: Duplicates
) -> tuple[Array, Array | None]:
    first = np.ones(len(keys), np.bool_)
    np.not_equal(keys[1:], keys[:-1], out=first[1:])
    if first.all():
        return keys, weights
    if duplicates == "error":
        raise RepeatedEdgeError(*divmod(int(keys[first.argmin()]), 1 << 32))
    if duplicates == "sum":
        values = np.ones(len(keys)) if weights is None else weights.astype(np.float64)
        with np.errstate(invalid="ignore"):
            weights = np.add.reduceat(values, np.flatnonzero(first))
        if np.isnan(weights).any():
            raise InputError("a repeated edge has the weights inf and -inf, which have no sum")
    elif weights is not None:
        weights = np.minimum.reduceat(weights, np.flatnonzero(first))
    kept = 0
    for span in spans(len(keys)):  # In place: the keys are the largest array of a load.
        piece = keys[span][first[span]]
        keys[kept : kept + len(piece)] = piece
        kept += len(piece)
    return keys[:kept], weights


def _mirror(keys: Array, weights: Array | None) -> tuple[Array, Array | None]:
    """Add the reverse of every edge that is not a loop, and sort again."""
    both = np.empty(2 * len(keys), np.int64)
    both[: len(keys)] = keys
    size = len(keys)
    mirrored = []
    for span in spans(len(keys)):
        piece = keys[span]
        reverse = (piece & 0xFFFFFFFF) << 32 | piece >> 32
        crossing = reverse != piece
        reverse = reverse[crossing]
        both[size : size + len(reverse)] = reverse
        size += len(reverse)
        if weights is not None:
            mirrored.append(weights[span][crossing])
    both = both[:size]
    if weights is None:
        sort_in_place(both)
        return both, None
    order = both.argsort()
    return both[order], np.concatenate([weights, *mirrored])[order]


def _unpack(count: int, keys: Array, weights: Array | None) -> Csr:
    offsets = aligned_empty(count + 1, np.int32 if len(keys) <= _MAX_NARROW_ARCS else np.int64)
    targets = aligned_empty(len(keys), np.int32)

    def find_rows(span: slice) -> None:
        offsets[span] = keys.searchsorted(np.arange(span.start, span.stop, dtype=np.int64) << 32)

    def keep_low_halves(span: slice) -> None:
        targets[span] = keys[span]

    on_all_cores(find_rows, spans(count + 1, 1 << 16))
    on_all_cores(keep_low_halves, spans(len(keys), 1 << 20))
    return Csr(offsets, targets, None if weights is None else narrowest(weights))
