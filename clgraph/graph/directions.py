"""Tables in which each row says which way its edge goes."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from clgraph.arrays import Array
from clgraph.graph.column_names import plain_name
from clgraph.graph.convert import Edges
from clgraph.graph.notes import Guess
from clgraph.graph.rows import BACKWARD, BOTH, FORWARD, NEITHER, Rows

NO_DIRECTION = "does not say which way the edge goes (to read the rows as they stand: --directed)"

_WORDS = {"directed": FORWARD, "undirected": BOTH, "mutual": BOTH}
_YES, _NO = ("true", "1", "yes", "t", "y"), ("false", "0", "no", "f", "n")


@dataclass(frozen=True)
class Direction:
    """A column that gives each row's direction."""

    column: int
    kind: Literal["edges", "streets", "costs"]
    """An undirected edge goes both ways by itself. A two-way street may have a row for each way.
    With costs, the column is the weight of the way back, and a negative weight is no way."""
    ways: Mapping[str, int]
    """FORWARD, BOTH or BACKWARD for each of the column's values, in lower case."""


def find_direction(names: Sequence[str], cells: Sequence[Sequence[str]]) -> Direction | None:
    for index in reversed(range(len(names) if len(names) > 2 else 0)):
        values, name = {cell.lower() for cell in cells[index]} - {""}, plain_name(names[index])
        named = re.fullmatch("(?:edge)?(?:type|direction)", name)
        if (values and values <= _WORDS.keys()) or (named and values & {"directed", "undirected"}):
            return Direction(index, "edges", {**_WORDS, "": FORWARD})
        flag = re.fullmatch("(?:is)?(directed|undirected|oneway|twoway|bidirectional)", name)
        if flag and values & {*_YES, *_NO, "-1"}:
            yes, no = (FORWARD, BOTH) if flag[1] in ("directed", "oneway") else (BOTH, FORWARD)
            ways = {**dict.fromkeys(_YES, yes), **dict.fromkeys(_NO, no), "": FORWARD}
            if flag[1] == "oneway":  # As OpenStreetMap writes a street that runs against its row.
                ways |= {"-1": BACKWARD, "reverse": BACKWARD}
            return Direction(index, "edges" if "directed" in name else "streets", ways)
    return None


def reverse_costs(names: Sequence[str], weight: int) -> Direction | None:
    """pgRouting's column, as reverse_cost is beside cost."""
    plain = [plain_name(name) for name in names]
    wanted = f"reverse{plain[weight]}"
    return Direction(plain.index(wanted), "costs", {}) if wanted in plain else None


def oriented(
    edges: Edges, direction: Direction, values: Array, where: str
) -> tuple[Edges, bool, str]:
    """Return the edges, whether they are undirected, and why.

    `values` holds each row's way, or its reverse cost. `where` is what messages call the column.
    """
    assert edges.rows is not None
    if direction.kind == "costs":
        rows = with_reverse_costs(edges.rows, values)
        note = (
            f"as in pgRouting, a negative cost closes that way (to leave out {where}: --directed)"
        )
        notes = edges.notes + (note,) * bool(np.any(rows.ways != BOTH))
        return replace(edges.by_its_rows(rows), notes=notes), False, f"{where} gives the way back"
    if (backward := values == BACKWARD).any():
        ends = edges.sources, edges.targets
        sources, targets = np.where(backward, ends[::-1], ends)
        rows = replace(edges.rows, ways=np.where(backward, BACKWARD, FORWARD).astype(np.int8))
        edges = replace(edges, sources=sources, targets=targets, rows=rows)
    both = values == BOTH
    if not both.any() or (both.all() and direction.kind == "edges"):
        return edges, bool(both.any()), f"{where} says so"

    two_way = both & (edges.sources != edges.targets)
    reverse = _lightest_reverse(edges)
    listed = two_way & ~np.isnan(reverse)
    count, paired = int(two_way.sum()), int(listed.sum())
    if direction.kind == "streets" and 2 * paired > count:
        note = (
            f"rows of a two-way street whose other way is not listed go one way: {count - paired:,}"
        )
        edges = replace(edges, notes=edges.notes + (note,) * (paired < count))
        return edges, False, "its two-way streets have a row for each way"
    if edges.weights is not None and (reverse > edges.weights)[listed].any():
        note = "a two-way row's reverse is listed too, and kept its own weight (else: --undirected)"
        edges = replace(edges, notes=(*edges.notes, Guess(note)))
    elif both.all():
        return edges, True, f"{where} says so"
    why = f"{where} marks {np.count_nonzero(both):,} of {len(both):,} edges as going both ways"
    return edges.mirrored(two_way & ~listed), False, why


def with_reverse_costs(rows: Rows, back: Array) -> Rows:
    assert rows.weights is not None
    by_open_ways = np.array([NEITHER, FORWARD, BACKWARD, BOTH], np.int8)
    return replace(
        rows, ways=by_open_ways[(rows.weights >= 0) + 2 * (back >= 0)], back_weights=back
    )


def _lightest_reverse(edges: Edges) -> Array:
    """For each row, the least weight of the rows that go the other way, or NaN if there is none."""
    sources, targets = edges.sources, edges.targets
    pairs = np.minimum(sources, targets).astype(np.int64) << 32 | np.maximum(sources, targets)
    order = pairs.argsort()
    repeats = np.diff(pairs[order]) == 0
    rows = order[np.r_[repeats, False] | np.r_[False, repeats]]  # The others have no reverse.
    groups = np.cumsum(np.diff(pairs[rows], prepend=-1) != 0)
    slots = 2 * groups + (sources[rows] < targets[rows])
    lightest, found = np.full(2 * len(rows) + 2, np.nan), np.full(len(pairs), np.nan)
    np.fmin.at(lightest, slots, 1.0 if edges.weights is None else edges.weights[rows])
    found[rows] = lightest[slots ^ 1]
    return found
