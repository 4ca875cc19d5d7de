"""Where the distances go: memory, the caller's array, or a memory-mapped file."""

import math
import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from clgraph import Graph, InputError
from clgraph.plugin import Array, aligned_empty, require_memory, size_text, written_aside
from clgraph_shortest_paths.problem import WAYS_OUT, ApspOptions, ApspResult
from clgraph_shortest_paths.weights import FLOAT64, warn_rounded


class _RoundedError(Exception):
    pass


def solve_into(
    graph: Graph, options: ApspOptions, solve: Callable[[ApspResult], None]
) -> ApspResult:
    """Have `solve` fill a result; again in float64, if float32 rounded whole numbers."""

    def attempt(dtype: np.dtype[Any]) -> ApspResult:
        with ExitStack() as pending:
            distances = pending.enter_context(
                _destination(options.out, options.shape(graph), dtype)
            )
            result = ApspResult(graph, options, distances)
            solve(result)
            if options.weights.rounded(distances, graph.num_vertices):
                if options.dtype is None and dtype != FLOAT64:
                    raise _RoundedError
                warn_rounded(dtype)
            result.pending = pending.pop_all()
            return result

    try:
        return attempt(options.value_type)
    except _RoundedError:
        pass  # Outside the handler, the first attempt's matrix is free again.
    return attempt(FLOAT64)


@contextmanager
def _destination(
    out: Path | Array | None, shape: tuple[int, int], dtype: np.dtype[Any]
) -> Iterator[Array]:
    size = math.prod(shape) * dtype.itemsize
    if out is None:
        require_memory(size, f"a {dtype.name} result of {shape[0]:,} by {shape[1]:,}", WAYS_OUT)
        yield aligned_empty(shape, dtype)
    elif isinstance(out, np.ndarray):
        try:
            yield out
        except BaseException:
            out[:, :1] = out[:1] = np.nan  # No row of a half-done matrix may pass for an answer.
            raise
    else:
        with written_aside(out) as aside:
            mapped = _create(out, aside, shape, dtype)
            yield mapped
            mapped.flush()


def _create(out: Path, aside: Path, shape: tuple[int, int], dtype: np.dtype[Any]) -> Any:
    size = math.prod(shape) * dtype.itemsize
    try:
        if size > (free := shutil.disk_usage(aside.parent).free):
            raise InputError(
                f"{out} needs {size_text(size)}, and its disk has {size_text(free)} free"
            )
        mapped = np.lib.format.open_memmap(aside, "w+", dtype, shape)
        if hasattr(os, "posix_fallocate"):  # A disk that fills under a mapping kills the process.
            with aside.open("r+b") as file:
                os.posix_fallocate(file.fileno(), 0, aside.stat().st_size)
    except OSError as error:
        raise InputError(f"cannot write {out}: {error.strerror}") from None
    return mapped
