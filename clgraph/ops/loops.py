"""Calling a function for each vertex, number or arc, and keeping those for which it is true."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from clgraph.arrays import ceil_div
from clgraph.errors import ClgraphError
from clgraph.runtime.buffer import Buffer
from clgraph.runtime.job import Job
from clgraph.runtime.program import Argument, Function

SPAN = {"cpu": 16384, "gpu": 1}
"""How many calls one work-item makes."""


class HasRows(Protocol):
    @property
    def offsets(self) -> Buffer: ...
    @property
    def targets(self) -> Buffer: ...


def for_numbers(
    job: Job, function: Function, numbers: Buffer | int, arguments: Sequence[Argument]
) -> None:
    """`numbers` is a list of them, or the end of a range."""
    kernel = checked(function)._kernel("for_each", "for_each.cl", arguments)
    listed, size = _list_and_size(numbers)
    kernel(ceil_div(size, SPAN[job.shape]), listed, size, SPAN[job.shape], *arguments)


def for_edges(job: Job, function: Function, rows: HasRows, arguments: Sequence[Argument]) -> None:
    kernel = checked(function)._kernel("for_each_edge", "for_each_edge.cl", arguments)
    offsets, targets, span = rows.offsets, rows.targets, SPAN[job.shape]
    kernel(ceil_div(targets.size, span), offsets, targets, offsets.size - 1, span, *arguments)


def filtered(
    job: Job,
    function: Function,
    numbers: Buffer | int,
    arguments: Sequence[Argument],
    scratch: Buffer | None = None,
) -> Buffer:
    """Return the numbers that `function` keeps. `scratch` has a place for each, and saves
    allocating that many."""
    kernel = checked(function)._kernel("filter", "filter.cl", arguments)
    listed, size = _list_and_size(numbers)
    room, kept, span = (
        scratch or job.empty(size, np.int32),
        job.full(1, 0, np.uint32),
        SPAN[job.shape],
    )
    kernel(ceil_div(size, span), listed, size, span, room, kept, *arguments)
    (found,) = job.read(kept)
    return job.clone(room, found) if scratch else room._front(found)


def checked(function: Function) -> Function:
    if not isinstance(function, Function):
        raise ClgraphError(
            "an operator takes an INLINE function, as `program.<name>`, "
            f"and got a {type(function).__name__}"
        )
    return function


def _list_and_size(numbers: Buffer | int) -> tuple[Buffer | None, int]:
    return (numbers, numbers.size) if isinstance(numbers, Buffer) else (None, numbers)
