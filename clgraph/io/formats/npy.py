"""NumPy's .npy files, and SciPy's sparse .npz. Neither is ever unpickled."""

import io
import math
import os
from dataclasses import replace

import numpy as np

from clgraph.arrays import Array
from clgraph.errors import ClgraphError, InputError
from clgraph.graph.convert import from_scipy
from clgraph.io.format import UNSAID, Parsed, from_table
from clgraph.io.source import Source

_LONGEST_HEADER = 2**16


def load_npy(path: str | os.PathLike[str]) -> Array:
    """Map a .npy file read-only. A file that holds pickled objects is refused."""
    return array_in(Source(path))


def array_in(source: Source) -> Array:
    formats = np.lib.format
    try:
        whole = source._as_array()
        file = io.BytesIO(whole[:_LONGEST_HEADER].tobytes())
        version = formats.read_magic(file)
        read = formats.read_array_header_1_0 if version == (1, 0) else formats.read_array_header_2_0
        shape, fortran, dtype = read(file)
        if version >= (3, 0) and dtype.names:  # That version differs only in being UTF-8.
            dtype.names = tuple(name.encode("latin-1").decode() for name in dtype.names)
        if dtype.hasobject or min(shape, default=0) < 0 or version > (3, 0):
            raise ValueError("it holds Python objects" if dtype.hasobject else "a damaged header")
        flat = np.frombuffer(whole.data, dtype, math.prod(shape), file.tell())
        return flat.reshape(shape, order="F" if fortran else "C")
    except Exception as error:  # A damaged header fails in NumPy's parser, in many ways.
        raise source.error(f"not a whole .npy array of numbers: {error}") from None


def read_edge_rows(source: Source) -> Parsed:
    """Read an array with a row per edge, or with named fields."""
    return edges_in(source, array_in(source), "row")


def read_edge_columns(source: Source) -> Parsed:
    """Read an array with a column per edge, such as PyTorch Geometric's `edge_index`."""
    return edges_in(source, array_in(source).T, "column")


def edges_in(source: Source, rows: Array, unit: str) -> Parsed:
    if rows.dtype.names is None and rows.ndim != 2:
        raise source.error(f"an array of edges has two dimensions, and this has {rows.ndim}")
    if rows.dtype.names or source.columns is not None or source.weight:
        import pandas as pd

        return from_table(pd.DataFrame(rows.ravel() if rows.dtype.names else rows), source)
    if rows.shape[1] not in (2, 3):
        shape = " by ".join(f"{size:,}" for size in rows.shape[:: 1 if unit == "row" else -1])
        raise source.error(
            f"the array is {shape}: neither a square matrix nor {unit}s of source, target and "
            "maybe weight (else: --columns, or --input-format edge-index)"
        )
    other, instead = ("column", "edge-index") if unit == "row" else ("row", "edge-list")
    advice = f"(else: --input-format {instead})"
    if rows.dtype.kind == "f" and (rows[:, :2] > np.floor(rows[:, :2])).any():
        raise source.error(
            f"the first two {other}s hold fractions, so they are not vertices {advice}"
        )
    note = f"each {unit} of the array was read as an edge" + f" {advice}" * (len(rows) <= 3)
    weights = [
        column.astype(object) if column.dtype.kind == "U" else column for column in rows.T[2:]
    ]
    parsed = Parsed.of(*rows.T[:2], *weights, notes=[note])
    used = f"source {other} 1, target {other} 2, " + (
        f"weight {other} 3" if weights else "no weight"
    )
    return Parsed(replace(parsed.edges, columns=used), False, UNSAID)


def read_sparse(source: Source) -> Parsed:
    from scipy import sparse

    try:
        matrix = sparse.load_npz(io.BytesIO(source.data))
    except ClgraphError:
        raise
    except Exception as error:
        cause = f"not a whole SciPy sparse matrix: {error}"
        if "does not contain a sparse" in str(error):
            cause = "these NumPy arrays are not a SciPy sparse matrix; save edges with numpy.save"
        raise source.error(cause) from None
    if matrix.dtype.kind == "c":
        raise InputError("complex values cannot be the weights of a graph")
    return Parsed(from_scipy(matrix, weighted=matrix.dtype.kind != "b"), False, UNSAID)
