"""Where the distances go: memory, the caller's array, or a mapped file."""

import io
import math
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from clgraph import InputError
from clgraph.plugin import (
    Array,
    aligned_empty,
    open_movable,
    require_memory,
    size_text,
    written_aside,
)
from clgraph_shortest_paths.all_pairs.problem import WAYS_OUT, Out


@contextmanager
def destination(out: Out | None, shape: tuple[int, int], dtype: np.dtype[Any]) -> Iterator[Array]:
    size = math.prod(shape) * dtype.itemsize
    if out is None:
        require_memory(size, f"a {dtype.name} result of {shape[0]:,} by {shape[1]:,}", WAYS_OUT)
        yield aligned_empty(shape, dtype)
    elif isinstance(out, np.ndarray):
        try:
            yield out
        except BaseException:
            if out.dtype.kind == "f":  # No row of a half-done matrix may pass for an answer.
                out[:, :1] = out[:1] = np.nan
            else:
                out[...] = np.iinfo(out.dtype).max
            raise
    else:
        assert isinstance(out, Path)
        with written_aside(out) as aside:
            mapped = _create(out, aside, shape, dtype)
            yield mapped
            mapped.flush()


def npy_header(shape: tuple[int, int], dtype: np.dtype[Any]) -> bytes:
    header = io.BytesIO()
    about = {"descr": dtype.str, "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(header, about)
    return header.getvalue()


def _create(out: Path, aside: Path, shape: tuple[int, int], dtype: np.dtype[Any]) -> Any:
    size = math.prod(shape) * dtype.itemsize
    try:
        if size > (free := shutil.disk_usage(aside.parent).free):
            raise InputError(
                f"{out} needs {size_text(size)}, and its disk has {size_text(free)} free"
            )
        with open_movable(aside, write=True) as file:
            file.write(header := npy_header(shape, dtype))
            file.flush()
            if hasattr(os, "posix_fallocate"):  # A disk that fills under a map kills the process.
                os.posix_fallocate(file.fileno(), 0, len(header) + size)
            mapped = np.memmap(file, dtype, "r+", len(header), shape)
    except OSError as error:
        raise InputError(f"cannot write {out}: {error.strerror}") from None
    return mapped
