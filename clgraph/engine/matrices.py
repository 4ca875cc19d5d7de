"""Plain matrices as input, and as a result: what `minplus` and `fw-base` share."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from clgraph import InputError, VerificationError
from clgraph.plugin import (
    Array,
    Result,
    load_npy,
    parse_settings,
    real_numbers,
    require_memory,
    spans,
    spec_name,
)
from clgraph_shortest_paths.weights import FLOAT32, FLOAT64, Weights, largest_finite, pieces

_VERIFIED_WORK = 2**27


def load_matrices(text: str, count: int, size_name: str) -> list[Array]:
    """From .npy paths joined by commas, or `count` squares from a spec like random:n=512,seed=1."""
    if spec_name(text) != "random" or os.path.exists(text):
        return [load_npy(path) for path in text.split(",")]
    settings = parse_settings(text, {size_name: int, "seed": int})
    size, seed = settings.get(size_name, 512), settings.get("seed", 1)
    if min(size, seed) < 0:
        raise InputError(f"{text}: {size_name} and seed must not be negative")
    require_memory(4 * (count + 1) * size * size, text)
    rng = np.random.default_rng(seed)
    return [np.ceil(rng.random((size, size), np.float32) * 1000) for _ in range(count)]


def checked_matrix(values: Any, name: str) -> Array:
    matrix = real_numbers(values, name)
    if matrix.ndim != 2:
        raise InputError(f"{name} must be a matrix, and has the shape {matrix.shape}")
    if matrix.min(initial=0) == -np.inf:
        raise InputError(f"{name} holds -inf, which has no sum with inf")
    return matrix


def type_for(matrices: list[Array], terms: int, asked: np.dtype[Any] | None) -> np.dtype[Any]:
    """The type for sums of up to `terms` entries: float64 if float32 could round whole numbers, or
    would round entries of both signs, whose sums may cancel."""
    largest = max((largest_finite(p) for matrix in matrices for p in pieces(matrix)), default=0)
    dtype = FLOAT32 if asked is None else asked
    beyond = largest * terms > 1e38 or 0 < largest < 1e-30
    if asked is None and (
        beyond
        or (largest * terms > 2**24 and Weights.among(*matrices).whole)
        or _may_cancel(matrices)
    ):
        dtype = FLOAT64
    if largest * terms > float(np.finfo(dtype).max):
        raise InputError(f"entries of up to {largest:g} could overflow {dtype.name}")
    return dtype


def _may_cancel(matrices: list[Array]) -> bool:
    wide = [matrix for matrix in matrices if matrix.dtype == FLOAT64]
    if not wide or all(matrix.min(initial=0) >= 0 for matrix in matrices):
        return False
    return any((piece.astype(FLOAT32) != piece).any() for m in wide for piece in pieces(m))


def sample(count: int, work_each: int) -> Array:
    """Rows or columns to verify: all that are cheap, else some from each stretch, and the last."""
    bounds = np.linspace(0, count, min(max(_VERIFIED_WORK // max(work_each, 1), 8), count) + 1)
    chosen = np.random.default_rng(0).integers(bounds[:-1].astype(int), bounds[1:].astype(int))
    return np.union1d(chosen, np.arange(count)[-1:])


def require_equal(found: Array, expected: Array, rows: Array, columns: Array) -> None:
    """Equal to the last bit: the host adds the same pairs, in the same type."""
    if found.shape != expected.shape:
        raise VerificationError(f"the result has the shape {found.shape}")
    for i, j in np.argwhere(found != expected)[:1]:
        raise VerificationError(
            f"cell ({rows[i]}, {columns[j]}) is {expected[i, j]}, not {found[i, j]}"
        )


@dataclass(eq=False)
class MatrixResult(Result):
    def columns(self) -> dict[str, Array]:
        return self._table(slice(0, len(self.array())))

    def batches(self) -> Iterator[dict[str, Array]]:
        rows, columns = self.array().shape
        return map(self._table, spans(max(rows, 1), max(2**18 // max(columns, 1), 1)))

    def answer(self) -> dict[str, Any]:
        matrix = self.array()
        finite = sum(int(np.isfinite(piece).sum()) for piece in pieces(matrix))
        smallest = float(matrix.min(initial=np.inf))
        return {
            "shape": matrix.shape,
            "dtype": matrix.dtype.name,
            "finite": finite,
            "smallest": smallest,
        }

    def _table(self, rows: slice) -> dict[str, Array]:
        block = self.array()[rows]
        row, column = np.indices(block.shape).reshape(2, -1)
        return {"row": row + rows.start, "column": column, "value": block.ravel()}
