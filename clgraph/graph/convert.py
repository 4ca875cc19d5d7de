"""Other libraries' objects, checked and turned into edges between positions."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from clgraph.arrays import Array
from clgraph.errors import InputError
from clgraph.graph.csr import check_size
from clgraph.graph.labels import Labels, factorize, given_labels, label_array
from clgraph.text import unknown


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

    def once(self) -> "Edges":
        """Of edges that are listed in both directions, one of each."""
        kept = self.sources <= self.targets
        weights = None if self.weights is None else self.weights[kept]
        return Edges(self.labels, self.sources[kept], self.targets[kept], weights, self.notes)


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
            # SciPy trusts the offsets when it converts. Its check may recast them, so use a twin.
            matrix = type(matrix)((matrix.data, matrix.indices, matrix.indptr), shape=matrix.shape)
            matrix.check_format(full_check=True)
            if (matrix.indptr[1:] < matrix.indptr[:-1]).any():  # It skips this if the last is 0.
                raise ValueError("its offsets fall")
        entries = matrix.tocoo()
    except ValueError as error:
        raise InputError(f"the sparse matrix is damaged: {error}") from error
    weights = entries.data if weighted else None
    return from_columns(entries.row, entries.col, weights, matrix.shape[0])


def from_pandas(frame: Any, source: Hashable, target: Hashable, weight: Hashable | None) -> Edges:
    if not hasattr(frame, "columns"):
        raise InputError(f"from_pandas takes a DataFrame, not {type(frame).__name__}")
    for name in (source, target) if weight is None else (source, target, weight):
        if name not in frame.columns:
            raise InputError(unknown("column", name, map(str, frame.columns)))
    weights = None if weight is None else frame[weight]
    return from_columns(frame[source], frame[target], weights, None)


def from_networkx(graph: Any, weight: str | None) -> Edges:
    if not hasattr(graph, "is_multigraph"):
        raise InputError(f"from_networkx takes a NetworkX graph, not {type(graph).__name__}")
    position = {node: i for i, node in enumerate(graph)}
    edges = list(graph.edges(data=True))
    sources = np.array([position[u] for u, _, _ in edges], np.int32)
    targets = np.array([position[v] for _, v, _ in edges], np.int32)
    weights = None
    if weight is not None and any(weight in data for _, _, data in edges):
        weights = real_numbers([data.get(weight, 1) for _, _, data in edges], "weights")
    return Edges(given_labels(list(position)), sources, targets, weights)


def square_weights(matrix: Any) -> Array:
    array = real_numbers(matrix, "matrix")
    _require_square(array.shape)
    return array


def real_numbers(values: Any, name: str) -> Array:
    """`values` as float32 or float64, with no NaN. It may share the caller's memory."""
    if np.ma.is_masked(values):
        raise InputError(f"{name} has masked entries; fill them first")
    try:
        array = np.asarray(values)
        if array.dtype.kind not in "biufO":
            raise TypeError(f"its type is {array.dtype}")
        if array.dtype != np.float32:
            array = array.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must hold real numbers: {error}") from error
    if np.isnan(array.min(initial=0)):
        where = ", ".join(map(str, np.argwhere(np.isnan(array))[0]))
        raise InputError(f"{name}[{where}] is NaN or missing, which is not a weight")
    return array


def _require_square(shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise InputError(f"an adjacency matrix must be square, and this has the shape {shape}")
