"""Where the distances go, and in which type: memory, the caller's array, or a mapped file."""

import math
import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, Protocol, TypeVar

import numpy as np

from clgraph import Graph, InputError
from clgraph.plugin import Array, Result, aligned_empty, require_memory, size_text, written_aside
from clgraph_shortest_paths.problem import WAYS_OUT
from clgraph_shortest_paths.weights import FLOAT64, Weights, warn_rounded

R = TypeVar("R", bound=Result)


class _RoundedError(InputError):
    """As an InputError, it discards whatever the attempt has written."""


class _Typed(Protocol):
    @property
    def dtype(self) -> np.dtype[Any] | None: ...
    @property
    def value_type(self) -> np.dtype[Any]: ...
    @property
    def weights(self) -> Weights: ...


class Exactness:
    """One attempt at a result. `pending` holds what must be undone if it is given up."""

    def __init__(self, graph: Graph, options: _Typed, pending: ExitStack) -> None:
        self.pending, self._graph, self._options, self._warned = pending, graph, options, False

    def check(self, distances: Array) -> None:
        if not self._warned and self._options.weights.rounded(distances, self._graph.num_vertices):
            if self._options.dtype is None and distances.dtype != FLOAT64:
                raise _RoundedError
            self._warned = True
            warn_rounded(distances.dtype)


def exactly(
    graph: Graph,
    options: _Typed,
    attempt: Callable[[np.dtype[Any], Exactness], R],
    first: np.dtype[Any] | None = None,
) -> R:
    """Make an attempt; and another in float64, if float32 rounded whole numbers."""

    def run(dtype: np.dtype[Any]) -> R:
        with ExitStack() as pending:
            result = attempt(dtype, Exactness(graph, options, pending))
            result.pending = pending.pop_all()
            return result

    try:
        return run(options.value_type if first is None else first)
    except _RoundedError:
        pass  # Outside the handler, the first attempt's matrix is free again.
    return run(FLOAT64)


@contextmanager
def destination(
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
            if out.dtype.kind == "f":  # No row of a half-done matrix may pass for an answer.
                out[:, :1] = out[:1] = np.nan
            else:
                out[...] = np.iinfo(out.dtype).max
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
