"""NumPy's .npy files, and SciPy's sparse .npz. Neither is ever unpickled."""

import io
import math
import os

import numpy as np

from clgraph.arrays import Array
from clgraph.errors import ClgraphError, InputError
from clgraph.formats.format import Parsed
from clgraph.formats.source import Source
from clgraph.graph.convert import from_scipy


def load_npy(path: str | os.PathLike[str]) -> Array:
    """Map the file read-only. One that holds pickled objects is refused."""
    return array_in(Source(path))


def array_in(source: Source) -> Array:
    formats = np.lib.format
    try:
        if source.path is not None:
            return np.asarray(formats.open_memmap(source.path, mode="r"))
        file = io.BytesIO(source.data)
        first = formats.read_magic(file) == (1, 0)
        shape, fortran, dtype = (
            formats.read_array_header_1_0 if first else formats.read_array_header_2_0
        )(file)
        flat = np.frombuffer(source.data, dtype, math.prod(shape), file.tell())
        return flat.reshape(shape, order="F" if fortran else "C")
    except Exception as error:  # A damaged header fails in NumPy's parser, in many ways.
        raise source.error(f"not a whole .npy array of numbers: {error}") from None


def read_sparse(source: Source) -> Parsed:
    from scipy import sparse

    try:
        matrix = sparse.load_npz(io.BytesIO(source.data))
    except ClgraphError:
        raise
    except Exception as error:
        raise source.error(f"not a whole SciPy sparse matrix: {error}") from None
    if matrix.dtype.kind == "c":
        raise InputError("complex values cannot be the weights of a graph")
    return Parsed(from_scipy(matrix, weighted=matrix.dtype.kind != "b"), False)
