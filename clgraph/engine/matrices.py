"""Plain matrices as the input and the result of an algorithm."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from clgraph.arrays import Array, plain_values, spans
from clgraph.dense.pieces import largest_finite, pieces
from clgraph.engine.result import Result
from clgraph.errors import InputError, VerificationError
from clgraph.graph.convert import real_numbers
from clgraph.graph.spec import parse_settings, spec_name
from clgraph.io.formats.npy import load_npy
from clgraph.memory import require_memory

FLOAT32, FLOAT64 = np.dtype(np.float32), np.dtype(np.float64)
_VERIFIED_WORK = 2**27


def load_matrices(text: str, count: int, size_name: str) -> list[Array]:
    """Load matrices for `Input.load`, from .npy paths joined by commas.

    A spec such as random:n=512,seed=1 generates `count` square matrices instead. `size_name` is
    what the spec calls their side.
    """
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
    """Return `values` as a matrix with no NaN and no -inf, or raise an error that uses `name`."""
    matrix = real_numbers(values, name)
    if matrix.ndim != 2:
        raise InputError(f"{name} must be a matrix, and has the shape {matrix.shape}")
    if matrix.min(initial=0) == -np.inf:
        raise InputError(f"{name} holds -inf, which has no sum with inf")
    return matrix


def type_for(matrices: list[Array], terms: int, asked: np.dtype[Any] | None) -> np.dtype[Any]:
    """Choose the float type for sums of up to `terms` entries, unless one was `asked` for.

    It is float64 if float32 could round a sum of whole numbers, or if float32 would round entries
    of both signs, whose sums may cancel.
    """
    largest = max((largest_finite(p) for matrix in matrices for p in pieces(matrix)), default=0)
    dtype = FLOAT32 if asked is None else asked
    beyond = largest * terms > 1e38 or 0 < largest < 1e-30
    if asked is None and (
        beyond or (largest * terms > 2**24 and _are_whole(matrices)) or _may_cancel(matrices)
    ):
        dtype = FLOAT64
    if largest * terms > float(np.finfo(dtype).max):
        raise InputError(f"entries of up to {largest:g} could overflow {dtype.name}")
    return dtype


def _are_whole(matrices: list[Array]) -> bool:
    return all((piece == np.rint(piece)).all() for matrix in matrices for piece in pieces(matrix))


def _may_cancel(matrices: list[Array]) -> bool:
    wide = [matrix for matrix in matrices if matrix.dtype == FLOAT64]
    if not wide or all(matrix.min(initial=0) >= 0 for matrix in matrices):
        return False
    return any((piece.astype(FLOAT32) != piece).any() for m in wide for piece in pieces(m))


def sample_indices(count: int, work_each: int) -> Array:
    """Choose which of `count` rows or columns a verifier checks, if each takes `work_each` steps.

    It takes all of them where that is cheap, and otherwise an even spread and the last one.
    """
    bounds = np.linspace(0, count, min(max(_VERIFIED_WORK // max(work_each, 1), 8), count) + 1)
    chosen = np.random.default_rng(0).integers(bounds[:-1].astype(int), bounds[1:].astype(int))
    return np.union1d(chosen, np.arange(count)[-1:])


def require_equal(found: Array, expected: Array, rows: Array, columns: Array) -> None:
    """Raise VerificationError unless two blocks are exactly equal. `rows` and `columns` are their
    indices in the whole matrix, for the message."""
    if found.shape != expected.shape:
        raise VerificationError(f"the result has the shape {found.shape}")
    for i, j in np.argwhere(found != expected)[:1]:
        raise VerificationError(
            f"cell ({rows[i]}, {columns[j]}) is {expected[i, j]}, not {found[i, j]}"
        )


@dataclass(eq=False)
class MatrixResult(Result):
    """The base of a result that is one matrix. A subclass returns it from `array`."""

    def columns(self) -> dict[str, Array]:
        return self._table(slice(0, len(self.array())))

    def batches(self) -> Iterator[dict[str, Array]]:
        rows, columns = self.array().shape
        return map(self._table, spans(max(rows, 1), max(2**18 // max(columns, 1), 1)))

    def answer(self) -> dict[str, Any]:
        matrix = self.array()
        finite = sum(int(np.isfinite(piece).sum()) for piece in pieces(matrix))
        smallest = plain_values(matrix.min(initial=np.inf))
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
