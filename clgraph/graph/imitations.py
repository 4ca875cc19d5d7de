"""Generators that imitate real graphs. They use only whole numbers, so that they are portable.

Their constants were fitted to the roads of the north-eastern United States and to the crawl
cnr-2000. tests/graph/test_imitations.py compares the degrees, the depth and the locality.
"""

import numpy as np

from clgraph.arrays import Array
from clgraph.errors import InputError
from clgraph.graph.csr import check_size
from clgraph.graph.portable import PortableRandom

_DISTRICT_BITS = 5


def road(rng: PortableRandom, directed: bool = False, scale: int = 16) -> tuple[int, Array, Array]:
    """A street map of 2^scale crossings: a random spanning tree of a lattice, some of its other
    edges, and a few diagonals. As in survey data, it is numbered mostly in order of place."""
    count = _count(scale, 3)
    rows, columns = 1 << scale // 2, 1 << (scale + 1) // 2
    side, order = min(1 << _DISTRICT_BITS, rows), np.arange(count, dtype=np.int32)
    (strays,) = np.nonzero(rng.integers(0, 100, count, np.int8) < 28)
    order[strays] = strays[rng.permutation(len(strays))]
    districts = order.reshape(rows // side, columns // side, side, side)
    numbers = districts.swapaxes(1, 2).reshape(rows, columns)

    way, luck = rng.integers(0, 100, (2, rows, columns), np.int8)
    north = way < 50  # Each crossing's edge in the tree goes north or west.
    north[0], north[:, 0] = False, True
    through = np.roll(north, -1, 0) | np.roll(~north, -1, 1)  # The others are dead ends so far.
    to_north, to_west = (
        luck < np.where(through & np.roll(through, 1, axis), 43, 12) for axis in (0, 1)
    )
    edges = (
        (numbers[1:], numbers[:-1], (north | to_north)[1:]),
        (numbers[:, 1:], numbers[:, :-1], (~north | to_west)[:, 1:]),
        (numbers[1:, :-1], numbers[:-1, 1:], luck[1:, :-1] == 99),
    )
    sources, targets = (np.concatenate([own[end][own[2]] for own in edges]) for end in (0, 1))
    if directed:  # Every street goes both ways.
        return count, np.append(sources, targets), np.append(targets, sources)
    return count, sources, targets


def web(rng: PortableRandom, directed: bool = True, scale: int = 16) -> tuple[int, Array, Array]:
    """A crawl of 2^scale pages, numbered site by site. Most links stay within a site: they lead to
    nearby pages, or to the site's first few, which become hubs."""
    count = _count(scale, 12)
    starts = np.append(0, _heavy_tailed(rng, count // 16 + 1, 6, min(scale, 19) - 2).cumsum())
    starts = np.append(starts[starts < count], count)
    sites = np.arange(len(starts) - 1, dtype=np.int32).repeat(np.diff(starts))
    # A quarter of the pages have no links, but a site's first page always has some.
    degrees = _heavy_tailed(rng, count, 1, 12) + rng.integers(0, 4, count)
    degrees += 32 * (rng.integers(0, 6, count) == 0)  # Some carry a long menu.
    degrees *= rng.integers(0, 4, count) > 0
    degrees[starts[:-1]] += 8

    sources = np.arange(count, dtype=np.int32).repeat(degrees)
    first, size = (own.astype(np.int32)[sites[sources]] for own in (starts, np.diff(starts)))
    kind = rng.integers(0, 1000, len(sources), np.int16)
    step = _heavy_tailed(rng, len(sources), 2, 14).astype(np.int32)
    nearby = first + (sources - first + np.where(kind % 4 == 0, -step, step)) % size
    targets = np.where(kind < 300, first + (step - 1) // 8 % size, nearby)
    (anywhere,) = np.nonzero(kind >= 800)
    targets[anywhere] = first[anywhere] + rng.integers(0, size[anywhere], len(anywhere))
    (away,) = np.nonzero((kind >= 999) & (sites[sources] % 2 == 0))  # Half the sites link to none.
    targets[away] = starts[sites[rng.integers(0, count, len(away))]]
    return count, sources, targets


def _count(scale: int, arcs_per_vertex: int) -> int:
    if not 0 <= scale <= 30:
        raise InputError("scale must be from 0 to 30")
    check_size(1 << scale, arcs_per_vertex << scale)
    return 1 << scale


def _heavy_tailed(rng: PortableRandom, size: int, knee_bits: int, most_bits: int) -> Array:
    """Numbers from 1 to about 2^most_bits. Beyond 2^knee_bits, the chance of exceeding x falls as
    1/x."""
    span = 2 ** max(most_bits - knee_bits, 0)
    draws = rng.integers(2**24 // span, 2**24, size) if span > 1 else np.full(size, 2**24)
    return np.asarray(2 ** (24 + knee_bits) // draws - (2**knee_bits - 1))
