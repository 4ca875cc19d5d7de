"""Cutting text into blocks of whole lines, which all cores can parse at the same time."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any, TypeVar

from clgraph.arrays import keep_temporaries
from clgraph.cores import usable_cores
from clgraph.io.decoding import Text
from clgraph.io.text.notation import Clues

T = TypeVar("T")

_BLOCK_BYTES = 1 << 20


@dataclass(eq=False)
class Block:
    """The columns that were parsed from one block of lines."""

    columns: dict[int, Any]
    """NumPy numbers, or Arrow strings for labels that are not all plain 64-bit integers."""
    clues: Clues = field(default_factory=Clues)
    """How its numbers are written."""
    plain: bool = True
    """Every line was a row, so none was skipped as a comment."""


def map_blocks(text: Text, start: int, read: Callable[[int, int], T]) -> Iterator[T]:
    """Call `read` on the bounds of each block of whole lines, on all cores."""
    bounds = list(block_bounds(text, start))
    if len(bounds) <= 1:
        yield from (read(*pair) for pair in bounds)
        return
    keep_temporaries()
    pool = ThreadPoolExecutor(usable_cores())
    try:
        for block in pool.map(lambda pair: read(*pair), bounds):
            text.advance(1 / len(bounds))
            yield block
    finally:
        pool.shutdown(cancel_futures=True)


def block_bounds(text: Text, start: int) -> Iterator[tuple[int, int]]:
    while start < len(text.view):
        end = text.view.find(b"\n", start + _BLOCK_BYTES) + 1 or len(text.view)
        yield start, end
        start = end
