"""Columns and matrices, checked and turned into edges between positions."""

import warnings
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

import numpy as np

from clgraph.arrays import Array
from clgraph.errors import ClgraphWarning, InputError
from clgraph.graph.csr import check_size
from clgraph.graph.labels import Labels, factorize, given_labels, label_array
from clgraph.graph.rows import Rows, Table


@dataclass(frozen=True, eq=False)
class Edges:
    """Edges as given, repeats included. Endpoints are positions in `labels`."""

    labels: Labels
    sources: Array
    targets: Array
    weights: Array | None = None
    notes: tuple[str, ...] = ()
    disposable: bool = False
    """Whether building a graph may overwrite `sources` and `targets`."""
    two_way: Array | None = None
    """Which edges go both ways, if each edge says so itself."""
    columns: str = ""
    """Which of a table's columns became the source, the target and the weight."""
    rows: Rows | None = None
    """The table that the edges come from, if there is one worth keeping."""
    vertex_table: Table | None = None

    def with_rows(self, table: Table, weight_name: str | None, **more: Any) -> "Edges":
        """Keep the edges as they are now, as rows. `table` holds their other columns."""
        sources, targets = (np.array(end, np.int32) for end in (self.sources, self.targets))
        weights = more.pop("weights", self.weights)
        return replace(self, rows=Rows(sources, targets, table, weights, weight_name, **more))

    def by_its_rows(self, rows: Rows) -> "Edges":
        """Return the directed edges of other rows."""
        _, sources, targets, weights = rows.listed(directed=True)
        return replace(
            self, sources=sources, targets=targets, weights=weights, rows=rows, disposable=False
        )

    def once(self) -> "Edges":
        """For edges that are listed in both directions, keep one of each pair."""
        kept = self.sources <= self.targets
        weights = None if self.weights is None else self.weights[kept]
        return replace(
            self,
            sources=self.sources[kept],
            targets=self.targets[kept],
            weights=weights,
            rows=self.rows and self.rows.take(kept),
        )

    def mirrored(self, which: Array | bool) -> "Edges":
        """Return the edges with the reverse of some of them added."""
        extra, weights = (self.sources != self.targets) & which, self.weights
        return replace(
            self,
            sources=np.append(self.sources, self.targets[extra]),
            targets=np.append(self.targets, self.sources[extra]),
            weights=None if weights is None else np.append(weights, weights[extra]),
            two_way=None,
            rows=self.rows and self.rows.going_back(which),
        )


def from_columns(
    sources: Any, targets: Any, weights: Any, vertices: int | Sequence[Hashable] | Array | None
) -> Edges:
    sources, targets = label_array(sources, "sources"), label_array(targets, "targets")
    if len(sources) != len(targets):
        raise InputError(f"there are {len(sources):,} sources but {len(targets):,} targets")
    if weights is not None:
        weights = real_numbers(weights, "weights")
        if weights.shape != sources.shape:
            raise InputError(
                f"there are {len(sources):,} edges, but weights has the shape {weights.shape}"
            )
    if vertices is None:
        return Edges(*factorize(sources, targets), weights)
    labels = given_labels(vertices)
    check_size(len(labels), len(sources))
    return Edges(labels, labels.positions(sources), labels.positions(targets), weights)


def from_scipy(matrix: Any, weighted: bool) -> Edges:
    from scipy import sparse

    if not sparse.issparse(matrix):
        raise InputError(
            f"from_scipy takes a SciPy sparse matrix, not {type(matrix).__name__}; "
            "use Graph.from_dense for a full one"
        )
    _require_square(matrix.shape)
    check_size(matrix.shape[0], 0)
    try:
        if matrix.format in ("csr", "csc", "bsr"):
            # SciPy trusts the offsets when it converts. Its check may change their type, so check a
            # copy.
            matrix = type(matrix)((matrix.data, matrix.indices, matrix.indptr), shape=matrix.shape)
            matrix.check_format(full_check=True)
            if (matrix.indptr[1:] < matrix.indptr[:-1]).any():  # It skips this if the last is 0.
                raise ValueError("its offsets fall")
        entries = matrix.tocoo()
    except ValueError as error:
        raise InputError(f"the sparse matrix is damaged: {error}") from error
    rows, columns, values, notes = entries.row, entries.col, entries.data, []
    if zeros := len(values) - np.count_nonzero(values):
        # A block is padded with zeros, which cannot be told from zeros that were meant as edges.
        if values.dtype == bool or (matrix.format == "bsr" and matrix.blocksize != (1, 1)):
            rows, columns, values = (array[values != 0] for array in (rows, columns, values))
        else:
            notes.append(f"stored zeros were read as edges: there are {zeros:,}")
    edges = from_columns(rows, columns, values if weighted else None, matrix.shape[0])
    return replace(edges, notes=tuple(notes))


def square_weights(matrix: Any) -> Array:
    """Return a full matrix in which inf means no edge. Masked entries and False become inf."""
    if hasattr(matrix, "columns") and len(matrix) > 1 and _is_reordered(matrix):
        matrix = matrix.loc[:, matrix.index]
    if _has_masked_rows(matrix):
        matrix = np.ma.stack(matrix)
    absent, matrix = (
        np.ma.getmask(matrix),
        np.ma.filled(matrix, 0) if np.ma.isMA(matrix) else matrix,
    )
    array = real_numbers(matrix, "matrix")
    _require_square(array.shape)
    if (
        not (isinstance(matrix, np.ndarray) and matrix.dtype != bool)
        and np.asarray(matrix).dtype == bool
    ):
        absent = absent | (array == 0)
    return np.where(absent, np.inf, array) if absent.any() else array


def real_numbers(values: Any, name: str) -> Array:
    """Return `values` as float32 or float64, or raise InputError if one is NaN or not a number.

    The array may share the caller's memory.
    """
    if np.ma.is_masked(values) or _has_masked_rows(values):
        raise InputError(f"{name} has masked entries; fill them first")
    try:
        given = np.asarray(values)
        if given.dtype.kind not in "biufO":
            raise TypeError(f"its type is {given.dtype}")
        array = given if given.dtype == np.float32 else given.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must hold real numbers: {error}") from error
    if np.isnan(array.min(initial=0)):
        where = ", ".join(map(str, np.argwhere(np.isnan(array))[0]))
        raise InputError(f"{name}[{where}] is NaN or missing, which is not a weight")
    if _was_rounded(values, given, array):
        message = f"float64 cannot hold all of {name} exactly, so some values were rounded"
        warnings.warn(message, ClgraphWarning, stacklevel=2)
    return array


def _was_rounded(values: Any, given: Array, array: Array) -> bool:
    """Whether a long double or a large whole number lost digits."""
    if given.dtype.kind == "f" and not isinstance(values, list | tuple):
        return given.itemsize > 8 and bool((given != array).any())
    large = np.abs(array) >= 2.0**53
    if not large.any() or not (large := large & np.isfinite(array)).any():
        return False
    exact = np.asarray(values, object)[large]
    return any(isinstance(x, Integral) and int(x) != int(float(x)) for x in exact)


def _has_masked_rows(values: Any) -> bool:
    """NumPy drops the masks of a list's items."""
    nested = isinstance(values, list | tuple) and values and isinstance(values[0], np.ndarray)
    return bool(nested) and any(map(np.ma.is_masked, values))


def _is_reordered(frame: Any) -> bool:
    """Whether a DataFrame's columns are its rows' labels, in another order."""
    rows, columns = list(frame.index), list(frame.columns)
    return rows != columns and len(set(rows)) == len(columns) and set(rows) == set(columns)


def _require_square(shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise InputError(f"an adjacency matrix must be square, and this has the shape {shape}")
