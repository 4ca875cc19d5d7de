"""Seeded random graphs. A family's keyword arguments are the settings of its spec."""

import inspect
import math
from collections.abc import Callable
from typing import TypeAlias, get_args

import numpy as np

from clgraph.arrays import Array, spans
from clgraph.errors import InputError
from clgraph.graph.convert import Edges
from clgraph.graph.csr import check_size
from clgraph.graph.graph import Graph, assemble
from clgraph.graph.imitations import road, web
from clgraph.graph.labels import Labels
from clgraph.graph.portable import PortableRandom
from clgraph.graph.spec import parse_settings, spec_name
from clgraph.text import counted, listed, unknown

Generator: TypeAlias = "np.random.Generator"  # Quoted: importing it takes 30 ms.
Drawn: TypeAlias = tuple[int, Array, Array]


def rmat(
    rng: Generator,
    directed: bool = False,
    scale: int = 16,
    edge_factor: int = 16,
    a: float = 0.57,
    b: float = 0.19,
    c: float = 0.19,
) -> Drawn:
    """Graph500's Kronecker graph: each edge descends `scale` times into a random quadrant."""
    _require(0 <= scale <= 30, "scale must be from 0 to 30")
    _require(edge_factor >= 0, "edge_factor must not be negative")
    _require(min(a, b, c) >= 0 and a + b + c <= 1 + 1e-9, "a, b and c must be chances within 1")
    count, edges = 1 << scale, edge_factor << scale
    check_size(count, edges * (1 if directed else 2))
    cuts = [round(chance * 2**16) for chance in (a, a + b, a + b + c)]
    shuffled = rng.permutation(count).astype(np.int32)
    sources, targets = np.empty((2, edges), np.int32)
    for span in spans(edges, 1 << 16):
        rows, columns = np.zeros((2, span.stop - span.start), np.int32)
        for _ in range(scale):
            draws = rng.integers(0, 2**64, -(-len(rows) // 4), np.uint64).view(np.uint16)
            past_a, past_b, past_c = (draws[: len(rows)] >= cut for cut in cuts)
            rows += rows + past_b
            columns += columns + (past_a ^ past_b ^ past_c)
        sources[span], targets[span] = shuffled[rows], shuffled[columns]
    return count, sources, targets


def uniform(
    rng: Generator,
    directed: bool = False,
    n: int | None = None,
    scale: int | None = None,
    degree: float = 16,
) -> Drawn:
    """Both ends of each edge are uniform, among n or 2^scale vertices of mean `degree`."""
    _require(n is None or scale is None, "give n or scale, not both")
    _require(scale is None or 0 <= scale <= 30, "scale must be from 0 to 30")
    count = n if n is not None else 1 << (16 if scale is None else scale)
    _require(count >= 0 and degree >= 0, "n and degree must not be negative")
    check_size(count, count * degree)
    edges = round(count * degree / (1 if directed else 2))
    sources, targets = rng.integers(0, max(count, 1), (2, edges), np.int32)
    return count, sources, targets


def grid(rng: Generator, directed: bool = False, rows: int = 100, cols: int | None = None) -> Drawn:
    """A lattice numbered row by row, square unless `cols` is given. Arcs point right and down."""
    cols = rows if cols is None else cols
    _require(rows >= 0 and cols >= 0, "rows and cols must not be negative")
    check_size(rows * cols, 4 * rows * cols)
    cells = np.arange(rows * cols, dtype=np.int32).reshape(rows, cols)
    sources = np.concatenate([cells[:, :-1].ravel(), cells[:-1].ravel()])
    return rows * cols, sources, np.concatenate([cells[:, 1:].ravel(), cells[1:].ravel()])


def binomial(
    rng: Generator, directed: bool = True, n: int = 1000, sparseness: float = 100
) -> Drawn:
    """Each edge between two distinct vertices exists with chance 1/sparseness."""
    _require(n >= 0, "n must not be negative")
    _require(sparseness >= 1, "sparseness must be at least 1")
    pairs = n * (n - 1)
    check_size(n, pairs / sparseness)
    # The gaps between successes are geometric, so it takes one draw per edge and not one per pair.
    picked, last = [np.empty(0, np.int64)], -1
    while last < pairs - 1:
        batch = int(min((pairs - last) / sparseness + 16, 2**22, 2**62 // pairs))
        gaps = np.minimum(rng.geometric(1 / sparseness, batch), pairs + 1)
        hits = last + np.cumsum(gaps)
        picked.append(hits[hits < pairs])
        last = int(hits[-1])
    sources, targets = _distinct_pairs(np.concatenate(picked), n)
    keep = slice(None) if directed else sources < targets
    return n, sources[keep], targets[keep]


def normal(
    rng: Generator, directed: bool = True, n: int = 1000, mean: float = 114, deviation: float = 103
) -> Drawn:
    """Out-degrees follow a normal law, redrawn outside 0 to n - 1. The defaults imitate the
    links of Wikipedia. A vertex's targets are distinct, and never the vertex itself."""
    _require(n >= 1, "n must be at least 1")
    _require(deviation >= 0, "deviation must not be negative")
    spread = max(deviation, 1e-9) * math.sqrt(2)
    in_range = (math.erf((n - 0.5 - mean) / spread) - math.erf((-0.5 - mean) / spread)) / 2
    _require(in_range > 1e-3, f"this mean and deviation hardly ever give a degree below n = {n}")
    check_size(n, n * min(n, max(mean, 0) + deviation))
    degrees, waiting = np.zeros(n, np.int64), np.arange(n)
    while len(waiting):
        drawn = np.rint(rng.normal(mean, deviation, len(waiting)))
        valid = (drawn >= 0) & (drawn < n)
        degrees[waiting[valid]] = drawn[valid]
        waiting = waiting[~valid]

    # Redrawing collisions is slow in a nearly full row, so such a row draws the arcs it lacks.
    full = degrees > (n - 1) // 2
    keys = _draw_distinct(rng, np.where(full, n - 1 - degrees, degrees), n - 1)
    if full.any():
        whole_rows = np.flatnonzero(full)[:, None] * (n - 1) + np.arange(n - 1)
        keys = np.setxor1d(keys, whole_rows.ravel(), assume_unique=True)
    return n, *_distinct_pairs(keys, n)


FAMILIES: dict[str, Callable[..., Drawn]] = {
    family.__name__: family for family in (rmat, uniform, grid, binomial, normal, road, web)
}
# The others draw fractions, whose last bits may differ between machines.
_PORTABLE = ("rmat", "uniform", "grid", "road", "web")
_ALWAYS_PORTABLE = ("road", "web")


def generate(spec: str) -> Graph:
    """Make the graph that a spec such as "rmat:scale=20,edge_factor=16,seed=1" describes.

    Every family takes `seed` (default 1), `directed`, and `weighted` for whole-number weights
    from `min_weight` to `max_weight` (1 to 255). With `portable`, the graph is the same on every
    machine and with every version of NumPy.
    """
    name = spec_name(spec) if isinstance(spec, str) else None
    if name not in FAMILIES:
        raise InputError(unknown("generator", name or spec, FAMILIES))
    parameters = dict(inspect.signature(FAMILIES[name]).parameters)
    del parameters["rng"]
    types = {key: (get_args(p.annotation) or [p.annotation])[0] for key, p in parameters.items()}
    shared = {"seed": int, "weighted": bool, "min_weight": int, "max_weight": int}
    shared["portable"] = bool
    settings = parse_settings(spec, types | shared)
    seed, portable = settings.pop("seed", 1), settings.pop("portable", False)
    weighted = settings.pop("weighted", "min_weight" in settings or "max_weight" in settings)
    min_weight, max_weight = settings.pop("min_weight", 1), settings.pop("max_weight", 255)
    directed = settings.setdefault("directed", parameters["directed"].default)
    try:
        _require(seed >= 0, "seed must not be negative")
        _require(1 <= max_weight <= 2**24, "max_weight must be from 1 to 2^24")
        _require(0 <= min_weight <= max_weight, "min_weight must be from 0 to max_weight")
        _require(name in _PORTABLE or not portable, f"only {listed(_PORTABLE)} can be portable")
        rng = (PortableRandom if portable or name in _ALWAYS_PORTABLE else np.random.default_rng)(
            seed
        )
        count, sources, targets = FAMILIES[name](rng, **settings)
    except InputError as error:
        raise type(error)(f"{spec}: {error}") from None
    weights = None
    if weighted:
        weights = rng.integers(min_weight, max_weight + 1, len(sources), np.int32).astype(
            np.float32
        )
    graph = assemble(Edges(Labels(range(count)), sources, targets, weights), directed)
    repeats = len(sources) - graph.num_edges
    graph._notes = (f"{counted(repeats, 'edge')} came up again, and count once",) * bool(repeats)
    return graph


def _draw_distinct(rng: Generator, wanted: Array, width: int) -> Array:
    """Keys `row * width + column`, with `wanted[row]` distinct columns in each row."""
    keys, missing = np.empty(0, np.int64), wanted
    while missing.any():
        rows = np.repeat(np.arange(len(wanted)), missing)
        fresh = np.sort(rows * width + rng.integers(0, width, len(rows)))
        keys = np.sort(np.concatenate([keys, fresh]), kind="stable")  # Merges the two runs.
        repeated = np.append(False, keys[1:] == keys[:-1])
        missing = np.bincount(keys[repeated] // width, minlength=len(wanted))
        keys = keys[~repeated]
    return keys


def _distinct_pairs(keys: Array, count: int) -> tuple[Array, Array]:
    """Decode indices into the matrix without its diagonal."""
    sources, others = np.divmod(keys, max(count - 1, 1))
    return sources, others + (others >= sources)


def _require(condition: bool, message: str) -> None:
    if not condition:
        raise InputError(message)
