"""NumPy's .npy files."""

import os

import numpy as np

from clgraph.arrays import Array
from clgraph.errors import InputError


def load_npy(path: str | os.PathLike[str]) -> Array:
    """Map the file read-only. One that holds pickled objects is refused."""
    try:
        return np.asarray(np.lib.format.open_memmap(path, mode="r"))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except Exception as error:  # A damaged header fails in NumPy's parser, in many ways.
        raise InputError(f"{path}: not a whole .npy array of numbers: {error}") from None
