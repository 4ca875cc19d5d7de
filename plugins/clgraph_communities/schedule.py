"""The rules that decide a run's course. The device and the reference share them, and they depend on
nothing about the device, so that one seed gives one partition."""

from collections.abc import Callable, Iterator
from typing import TypeVar

import numpy as np

from clgraph.plugin import PortableRandom

S = TypeVar("S")
T = TypeVar("T")

_MOST_SWEEPS = 30
_SMALL_LEVEL = 128
_MOST_TO_WAKE = 1024
# Refining may merge very few vertices at a time. From this depth on, it is left out.
_MOST_REFINED_LEVELS = 40


def seeds(seed: int) -> Iterator[int]:
    """Yield the seed of each sweep."""
    random = PortableRandom(seed)
    while True:
        yield from random.integers(0, 2**64, 64, np.uint64).tolist()


def turn_count(vertices: int) -> int:
    """The vertices of one turn cannot see each other's moves, which matters most among few."""
    return 32 if vertices <= _SMALL_LEVEL else 8


def most_to_wake(sweep: int, from_singletons: bool) -> int:
    """Return the highest degree at which a vertex that moves wakes only its neighbours, and not
    every vertex. Nearly all singletons move, so it saves time to wake all."""
    return 0 if sweep == 0 and from_singletons else _MOST_TO_WAKE


def has_settled(moves: list[int], depth: int) -> bool:
    """Whether a level's moving ends, given each sweep's moves so far.

    The first level ends at an eighth of its first sweep's moves. Later levels are smaller and
    matter more, so each is four times as strict.
    """
    return bool(moves) and (len(moves) == _MOST_SWEEPS or moves[-1] * 8 * 4**depth <= moves[0])


def refines_at(depth: int) -> bool:
    return depth < _MOST_REFINED_LEVELS


def iterated(
    start: S, iterations: int, improve: Callable[[S | T], T], score: Callable[[T], float]
) -> T:
    """Improve a partition so many times, or for -1 until its modularity rises no more."""
    best = improve(start)
    for _ in range(iterations - 1):
        best = improve(best)
    highest = score(best) if iterations < 0 else 0
    while iterations < 0 and (offered := score(latest := improve(best))) > highest + 1e-12:
        best, highest = latest, offered
    return best
