"""Which columns of a table are an edge's source, target, weight and direction.

Text, Parquet, JSON and DataFrames all come here. What the user chose wins, then what the cells
hold, and then the names. The manual's table of rules states all of it.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from clgraph.errors import InputError
from clgraph.graph import column_names as naming
from clgraph.graph.convert import Edges
from clgraph.graph.directions import Direction, find_direction, reverse_costs
from clgraph.graph.labels import FLOAT_INTEGER
from clgraph.graph.notes import Guess
from clgraph.graph.rows import Columns, Table, distinct_names
from clgraph.text import is_number, listed, unknown

CHOOSE = "choose with --columns FROM,TO[,WEIGHT]"
SAMPLE_ROWS = 200
# Seconds since 1970, in the years from 1989 to 2039; and days written as 20200131.
_UNIX_SECONDS, _DAYS = (6e8, 2.2e9), (19000101, 21001231)


@dataclass(frozen=True)
class Roles:
    """The index of each column that is used."""

    source: int
    target: int
    weight: int | None
    direction: Direction | None
    titles: Sequence[str]
    """What messages call each column."""
    notes: tuple[str, ...]
    names: Sequence[str] = ()
    """What the graph's table calls each column."""

    @property
    def others(self) -> list[int]:
        """The columns that are neither an end nor the weight."""
        used = (self.source, self.target, self.weight)
        return [index for index in range(len(self.names)) if index not in used]

    def with_rows(self, edges: Edges, others: Callable[[], Columns], weights: Any = None) -> Edges:
        """Keep the edges as rows. `others` reads the other columns, by their `names`, and `weights`
        are the edges' weights in their column's own type."""
        weights = edges.weights if weights is None else weights
        name = None if self.weight is None else self.names[self.weight]

        def in_order() -> Columns:
            found = (others() if self.others else {}) | ({} if name is None else {name: weights})
            return {own: found[own] for own in self.names if own in found}

        ends = self.names[self.source], self.names[self.target]
        return edges.with_rows(Table(in_order), name, weights=weights, end_names=ends)

    def __str__(self) -> str:
        weight = "no weight" if self.weight is None else f"weight {self.titles[self.weight]}"
        return f"source {self.titles[self.source]}, target {self.titles[self.target]}, {weight}"


@dataclass(frozen=True)
class Sample:
    """A column's name, and its first cells as text."""

    index: int
    name: str
    cells: Sequence[str]

    @cached_property
    def kind(self) -> str:
        """Numbers count if most cells are. The others then become errors, and are no reason to
        leave the weights out."""
        numbers = [cell for cell in self.cells if is_number(cell)]
        if not numbers or 2 * len(numbers) < sum(map(bool, self.cells)):
            return "text"
        whole = all(re.fullmatch(rf"[-+]?\d+|{FLOAT_INTEGER}", cell) for cell in numbers)
        return "whole" if whole else "fraction"

    @property
    def holds_dates(self) -> bool:
        if not all(re.fullmatch(r"\d{8,19}(\.\d+)?", cell) for cell in self.cells):
            return False
        low, high = min(map(float, self.cells), default=0), max(map(float, self.cells), default=0)
        spans = [_DAYS, *([unit * end for end in _UNIX_SECONDS] for unit in (1, 1e3, 1e6, 1e9))]
        return any(first <= low <= high <= last for first, last in spans)

    @property
    def is_a_quantity(self) -> bool:
        """A name rules a column out only if its values agree: dates, or a code's whole numbers."""
        meaning = "time" if self.name == "t" else naming.meaning(self.name)
        if self.kind == "text" or meaning == "coordinate":
            return False
        return not (self.holds_dates if meaning == "time" else meaning and self.kind == "whole")

    @property
    def is_distinct(self) -> bool:
        return len(set(self.cells)) == len(self.cells)

    def shares_a_value(self, other: "Sample") -> bool:
        return not set(self.cells).isdisjoint(other.cells)


def find_roles(
    names: Sequence[str] | None,
    cells: Sequence[Sequence[str]],
    chosen: str | None = None,
    directed: bool | None = None,
    weight_name: str | None = None,
) -> Roles:
    """Decide what each column is for. `cells` has some of each column's values as text. `chosen`,
    `directed` and `weight_name` are what the user said. An empty `weight_name` says that the
    weights will be dropped, so that no column has to be guessed at."""
    width, notes = len(cells), list[str]()
    padded = [*(names or ()), *[""] * width][:width]
    titles = [repr(name) if name else f"column {i + 1}" for i, name in enumerate(padded)]
    direction = find_direction(padded, cells)
    apart = None if direction is None else direction.column
    columns = [Sample(i, padded[i], cells[i]) for i in range(width) if i != apart or i < 2]
    said = [column_index(weight_name, names, width, "--weight")] if weight_name else []
    columns = [column for column in columns if column.index not in said or width < 3]
    if chosen is not None:
        used = _chosen(chosen, names, width)
    elif names is None:
        used = _by_position(columns[: 2 if said else None], notes)
    else:
        used = _by_name(columns, notes, weight_name)
    used = [*used[:2], *said] if said else used
    if len(set(used)) < len(used):
        raise InputError(f"--weight: {titles[used[2]]} is an end of the edges")
    weight = used[2] if len(used) > 2 else None
    if weight is not None and chosen is None:
        direction = reverse_costs(padded, weight) or direction
    # A reverse cost also marks closed edges, so it still counts when the graph is made undirected.
    overruled = directed is not None and (directed or not (direction and direction.kind == "costs"))
    if direction is not None and (direction.column in used or overruled):
        direction = None
    read = [*used, None if direction is None else direction.column]
    if chosen is None and (unused := [n or i + 1 for i, n in enumerate(padded) if i not in read]):
        notes.append(f"columns not used: {listed(unused)} (else: --columns)")
    return Roles(
        used[0], used[1], weight, direction, titles, tuple(notes), table_names(padded, used)
    )


def table_names(given: Sequence[str], used: Sequence[int]) -> list[str]:
    """A distinct name for each column. `used` has the ends, and then any weight."""
    unnamed = dict(zip(used, ("source", "target", "weight"), strict=False))
    names = [name or unnamed.get(index, f"column_{index + 1}") for index, name in enumerate(given)]
    others = [index for index in range(len(names)) if index not in used[:2]]
    taken = ("source", "target", names[used[0]], names[used[1]])
    for index, name in zip(others, distinct_names([names[i] for i in others], taken), strict=True):
        names[index] = name
    return names


def column_index(
    name: str, names: Sequence[str] | None, width: int, flag: str = "--columns"
) -> int:
    """The column that the user means by a name, or by a number from 1."""
    known = list(names or ())
    for spell in (str, lambda text: text.lstrip("#% ").lower()):
        if spell(name) in map(spell, known):
            return [*map(spell, known)].index(spell(name))
    if name.isdecimal() and len(name) < 9 and 1 <= int(name) <= width:
        return int(name) - 1
    raise InputError(f"{flag}: {unknown('column', name, known or map(str, range(1, width + 1)))}")


def named_weights(columns: Sequence[Sample]) -> list[Sample]:
    """The columns whose names most surely mean a weight. Text counts only under a name such as
    weight or cost alone, and is then an error."""
    ranks = [naming.weight_rank(column.name) for column in columns]
    ranked = [
        (rank, column.kind == "text", column)
        for rank, column in zip(ranks, columns, strict=True)
        if rank and (column.kind != "text" or (rank[0] < 2 and not rank[1]))
    ]
    best = min((entry[:2] for entry in ranked), default=None)
    return [entry[2] for entry in ranked if entry[:2] == best]


def counts_rows(values: Sequence[str]) -> bool:
    """Whether they are 0, 1, 2 and so on, or the same from 1."""
    return any([*values] == [str(i + first) for i in range(len(values))] for first in (0, 1))


def _chosen(chosen: str, names: Sequence[str] | None, width: int) -> list[int]:
    parts = [part.strip() for part in chosen.split(",")]
    by_number = all(map(str.isdecimal, parts)) and not set(parts) <= set(names or ())
    used = [column_index(part, None if by_number else names, width) for part in parts]
    if len(used) not in (2, 3) or len(set(used)) != len(used):
        raise InputError(f"--columns must name two or three different columns, not {chosen!r}")
    return used


def _by_position(columns: list[Sample], notes: list[str]) -> list[int]:
    if len(columns) > 3:
        advice = f"{CHOOSE}, or name another --input-format"
        raise InputError(f"there are {len(columns)} columns; {advice}")
    first, second, *others = columns
    for third in others:
        if third.holds_dates:
            notes.append(_guess("column 3 was read as weights, though it looks like times", " 1,2"))
        if counts_rows(first.cells) and third.kind == "whole":
            note = _guess("column 1 was read as the sources, though it may be an index", " 2,3")
            widths = {max(map(len, column.cells)) for column in (second, third)}
            alike = second.shares_a_value(third) and len(widths) == 1
            notes.append(note if alike and first.cells[1:] != second.cells[:-1] else str(note))
        if second.kind == "text" != first.kind and first.shares_a_value(third):
            notes.append(_guess("column 2 was read as targets, and not as kinds of edge", " 1,3"))
    return [column.index for column in columns]


def _by_name(columns: list[Sample], notes: list[str], weight_name: str | None) -> list[int]:
    if not naming.named_endpoints([column.name for column in columns]):
        _refuse_a_matrix(columns)
    while len(columns) > 2 and re.fullmatch(r"|unnamed\d+", naming.plain_name(columns[0].name)):
        columns = columns[1:]  # pandas' or R's names for the rows.
    names = [column.name for column in columns]
    pair = naming.named_endpoints(names) or naming.paired_endpoints(names)
    ends = [columns[end] for end in pair] if pair else _unnamed_ends(columns, notes)
    if not pair or ":START_ID(" in ends[0].name:
        notes += _two_kinds(*ends)

    rest = [column for column in columns if not weight_name and column not in ends]
    weights = named_weights(rest)
    if len(weights) > 1:
        notes.append(_guess(f"{weights[0].name!r} was read as the weight, not {weights[1].name!r}"))
    if not weights and weight_name is None:
        weights = _unnamed_weight(rest, ends[0].index, notes)
    return [column.index for column in (*ends, *weights[:1])]


def _unnamed_weight(columns: list[Sample], source: int, notes: list[str]) -> list[Sample]:
    """The one column that holds a quantity, if there is one."""
    weights = [column for column in columns if column.is_a_quantity]
    for key in [c for c in weights if c.index < source and c.kind == "whole" and c.is_distinct]:
        if len(weights) > 1 or counts_rows(key.cells):
            weights.remove(key)
        else:
            notes.append(_guess(f"{key.name!r} was read as the weight, though it may be an id"))
    weights = [c for c in weights if naming.meaning(c.name) in ("", "time")] or weights
    if len(weights) > 1:
        rivals = listed([repr(column.name) for column in weights])
        raise InputError(f"any of the columns {rivals} could be the weight; {CHOOSE}")
    return weights


def _unnamed_ends(columns: list[Sample], notes: list[str]) -> list[Sample]:
    """The first two columns, apart from those that both their names and their cells set aside."""
    kinds = [column.kind for column in columns]
    plainly_weighted = kinds in (
        ["whole", "whole", "fraction"],
        ["text", "text", "whole"],
        ["text", "text", "fraction"],
    )
    able = columns[:2] if plainly_weighted else [c for c in columns if not _is_no_end(c)]
    if len(columns) <= 3 and (len(able) < 2 or able[0].kind != able[1].kind):
        able = [column for column in columns if column not in _surely_named(columns)]
    if len(able) > 3 and able[0].kind == "text" and able[0].shares_a_value(able[1]):
        able = able[:2]
    may_be_the_edges = len(able) == 3 and naming.plain_name(able[0].name) in ("id", "key")
    if len(able) not in (2, 3) or (may_be_the_edges and len(columns) > 3):
        names = listed([column.name for column in columns])
        raise InputError(f"there are {len(columns)} columns ({names}); {CHOOSE}")
    first, second, *others = able
    for third in others if not first.shares_a_value(second) else ():
        for linked in [c for c in (first, second) if c.kind == "text" and c.shares_a_value(third)]:
            return [linked, third]
    plain = [naming.plain_name(end.name) for end in (second, first)]
    swapped = any(map(re.fullmatch, naming.ANY_ENDS, plain))
    ends = [second, first] if swapped else [first, second]
    moved = set(kinds) == {"whole"} and len(columns) == 3 and columns[2] in ends
    if swapped or moved or (may_be_the_edges and counts_rows(first.cells) and kinds[2] == "whole"):
        notes.append(_guess(f"{ends[0].name!r} and {ends[1].name!r} were read as the ends"))
    return ends


def _surely_named(columns: list[Sample]) -> list[Sample]:
    """The weight, if its name leaves two other columns no choice but to be the ends."""
    weights = [c for c in named_weights(columns) if _is_no_end(c)]
    return weights[-1:] if len(columns) > 2 else [c for c in weights if c.name.lower() == "weight"]


def _is_no_end(column: Sample) -> bool:
    meaning, rank = naming.meaning(column.name), naming.weight_rank(column.name)
    if meaning == "index":
        return counts_rows(column.cells)
    is_a_weight = column.kind != "text" and (
        meaning == "time" or (rank or naming.WEAK) < naming.WEAK
    )
    return is_a_weight or meaning in ("coordinate", "kind")


def _refuse_a_matrix(columns: list[Sample]) -> None:
    """A name for each row, and then only numbers, is how a matrix of memberships is written."""
    labels, *rest = [column for column in columns if any(column.cells)] or columns
    numbers = all(column.kind != "text" and not naming.weight_rank(column.name) for column in rest)
    ticks = all(set(column.cells) <= {"0", "1", ""} for column in rest)
    is_index = counts_rows([re.sub(r"^\D+", "", cell) for cell in labels.cells])
    named_rows = labels.kind == "text" and labels.is_distinct and len(labels.cells) > 1
    if len(rest) > 1 and numbers and named_rows and (ticks or not (labels.name or is_index)):
        raise InputError(
            "this may be a matrix whose rows and columns have different labels; read it with "
            f"--input-format adjacency-matrix, or for edges, {CHOOSE}"
        )


def _two_kinds(source: Sample, target: Sample) -> list[str]:
    """Say so if the two ends may number different things, as users and films."""
    kinds = [column.name.rpartition("(")[2].lower() for column in (source, target)]
    overlap = source.shares_a_value(target) or len(source.cells) >= SAMPLE_ROWS
    alike = kinds[0][:4] == kinds[1][:4] or min(map(len, kinds)) < 3
    if alike or not (overlap and source.kind == target.kind == "whole"):
        return []
    note = f"an id that is in both {source.name!r} and {target.name!r} was read as one vertex"
    are_ids = all("id" in column.name.lower() for column in (source, target))
    return [
        Guess(f"{note} (else: --two-mode; if so intended: --columns)")
        if are_ids
        else f"{note} (else: --two-mode)"
    ]


def _guess(choice: str, columns: str = "") -> Guess:
    return Guess(f"{choice} (else: --columns{columns})")
