"""Which columns of a table are an edge's source, target, weight and direction.

Text, Parquet, JSON and DataFrames all come here. Names decide first, and positions only where the
names say nothing.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from clgraph.errors import InputError
from clgraph.text import is_number, listed, unknown

CHOOSE = "choose with --columns FROM,TO[,WEIGHT]"

# The words for the two ends, with the most telling first.
_END_WORDS = (
    ("source|src", "target|tgt|trg|dst|dest|destination"),
    ("from", "to"),
    ("origin|orig", "dst|dest|destination|target|to"),
    ("sender", "receiver|recipient"),
    ("init", "term"),
    ("start", "end"),
)
_SOURCE, _TARGET = ("|".join(side) for side in zip(*_END_WORDS, strict=True))
_VERTEX = "(?:node|vertex|n)?(?:id|name|label)?"
_WEIGHT_NAMES = (
    "weights?|edgeweight",
    "costs?|distance|dist|length",
    "w|wt|len|values?|score|count|strength|capacity|km|miles|met(?:er|re)s|duration|traveltime",
)
_INDEX = re.compile(r"|unnamed\d+|index|level\d|row(?:id|names?|number)?|edge(?:id|index|key)")
_NO_QUANTITY = re.compile(
    r"(?:osm|uu|u|g|f|e|edge|link|object)?ids?|key|index|idx|code|no|port|name|label"
    r"|(?:edge|link)?type|kind|class|category|group|layer|relation|interaction|colou?r"
    r"|time|timestamp|timeset|unixtime|epoch|date|datetime|ts|year|month|day|week|hour"
    r"|created|updated|since|until|start|end|lat|latitude|lon|lng|longitude|directed|oneway|reversed"
)
_DIRECTION_WORDS = {"directed": False, "undirected": True, "mutual": True}
_YES, _NO = ("true", "1", "yes", "t", "y"), ("false", "0", "no", "f", "n")
_UNIX_SECONDS = (6e8, 2.2e9)


@dataclass(frozen=True)
class Roles:
    """The index of each column that is used."""

    source: int
    target: int
    weight: int | None
    direction: int | None
    two_way: Mapping[str, bool]
    """For each value of the direction column, in lower case, whether the edge goes both ways."""
    titles: Sequence[str]
    """What messages call each column."""
    notes: tuple[str, ...]

    def __str__(self) -> str:
        weight = "no weight" if self.weight is None else f"weight {self.titles[self.weight]}"
        return f"source {self.titles[self.source]}, target {self.titles[self.target]}, {weight}"


def find_roles(
    names: Sequence[str] | None, cells: Sequence[Sequence[str]], chosen: str | None = None
) -> Roles:
    """Decide what each column is for. `cells` has some of each column's values as text, and
    `chosen` is the user's `--columns`."""
    width, notes = len(cells), []
    padded = [*(names or ()), *[""] * width][:width]
    titles = [repr(name) if name else f"column {i + 1}" for i, name in enumerate(padded)]
    direction, two_way = _direction(padded, cells)
    if chosen is not None:
        parts = [part.strip() for part in chosen.split(",")]
        by_number = all(map(str.isdecimal, parts)) and not set(parts) <= set(padded)
        used = [column_index(part, None if by_number else names, width) for part in parts]
        if len(used) not in (2, 3) or len(set(used)) != len(used):
            raise InputError(f"--columns must name two or three different columns, not {chosen!r}")
    elif names is None:
        used = [i for i in range(width) if i != direction or i < 2]
        if len(used) > 3:
            raise InputError(f"there are {width} columns; {CHOOSE}, or name another --input-format")
        if len(used) == 3 and _are_unix_times(cells[used[2]]):
            notes.append(
                "column 3 was read as weights, though it looks like times (else: --columns 1,2)"
            )
    else:
        used = _by_name(padded, cells, direction)
    direction = None if direction in used else direction
    unused = [name or i + 1 for i, name in enumerate(padded) if i not in (*used, direction)]
    if unused and chosen is None:
        notes.append(f"columns not used: {listed(unused)} (else: --columns)")
    weight = used[2] if len(used) > 2 else None
    return Roles(used[0], used[1], weight, direction, two_way, titles, tuple(notes))


def column_index(
    name: str, names: Sequence[str] | None, width: int, flag: str = "--columns"
) -> int:
    """The column that the user means by a name, or by a number from 1."""
    known = list(names or ())
    for spell in (str, str.lower):
        if spell(name) in map(spell, known):
            return [*map(spell, known)].index(spell(name))
    if name.isdecimal() and len(name) < 9 and 1 <= int(name) <= width:
        return int(name) - 1
    raise InputError(f"{flag}: {unknown('column', name, known or map(str, range(1, width + 1)))}")


def named_endpoints(names: Sequence[str]) -> list[int] | None:
    """The source and target columns, if their names could hardly be anything else."""
    plain = [_plain(name) for name in names]
    patterns = [(f"(?:{a}){_VERTEX}", f"(?:{b}){_VERTEX}") for a, b in _END_WORDS]
    patterns.append((f"(?:{_SOURCE}){_VERTEX}", f"(?:{_TARGET}){_VERTEX}"))
    patterns.insert(-2, ("(?:node|vertex|id)[1a]", "(?:node|vertex|id)[2b]"))
    if not re.search(f"{_SOURCE}|node|vertex|id", " ".join(plain)):
        return None
    for pair in patterns:
        ends = [next((i for i, n in enumerate(plain) if re.fullmatch(p, n)), -1) for p in pair]
        if min(ends) >= 0:
            return ends
    return None


def is_known_name(name: str) -> bool:
    """Whether a name says that its column is something other than an end of the edge."""
    return _is_no_quantity(name) or _weight_rank(name) is not None


def weight_name(names: Sequence[str], numeric: Sequence[bool]) -> int | None:
    """The name that best means a weight. A weaker name counts only over numbers."""
    ranked = [
        (rank, not is_numeric, index)
        for index, (name, is_numeric) in enumerate(zip(names, numeric, strict=True))
        if (rank := _weight_rank(name)) is not None and (is_numeric or rank < 2)
    ]
    return min(ranked)[2] if ranked else None


def _by_name(names: list[str], cells: Sequence[Sequence[str]], direction: int | None) -> list[int]:
    def refusal() -> InputError:
        return InputError(f"there are {len(names)} columns ({listed(names)}); {CHOOSE}")

    first = next((i for i, name in enumerate(names) if not _INDEX.fullmatch(_plain(name))), 0)
    free = [i for i in range(first if len(names) > 2 else 0, len(names)) if i != direction]
    ends = named_endpoints(names) or paired_endpoints(names) or _unnamed_ends(names, free)
    if ends is None:
        raise refusal()
    rest = [i for i in free if i not in ends]
    numeric = [_are_numbers(cells[i]) for i in rest]
    if (best := weight_name([names[i] for i in rest], numeric)) is not None:
        return [*ends, rest[best]]
    left = [
        i
        for i, is_numeric in zip(rest, numeric, strict=True)
        if is_numeric
        and not (_is_no_quantity(names[i]) or _are_unix_times(cells[i]))
        and not (i < min(ends) and _are_keys(cells[i]))
    ]
    if len(left) > 1:
        raise refusal()
    return [*ends, *left]


def paired_endpoints(names: list[str]) -> list[int] | None:
    """The one pair of names that differ only in a word for an end, as from_stop and to_stop do."""
    words, pairs = [_words(name) for name in names], []
    if ["u"] in words and ["v"] in words:
        return [words.index(["u"]), words.index(["v"])]
    for source, own in enumerate(words):
        for place, word in enumerate(own):
            stem = own[:place] + own[place + 1 :]
            last = "2" if word == "1" and place > 0 else _TARGET
            if not (last == "2" or re.fullmatch(_SOURCE, word)) or is_known_name(
                " ".join(w for w in stem if w not in ("id", "name", "code"))
            ):
                continue
            pairs += [
                [source, target]
                for target, other in enumerate(words)
                if other[:place] + other[place + 1 :] == stem
                and len(other) == len(own)
                and re.fullmatch(last, other[place])
            ]
    return pairs[0] if len(pairs) == 1 else None


def _unnamed_ends(names: list[str], free: list[int]) -> list[int] | None:
    """The first two columns that can be ends, unless other columns leave that in doubt."""
    ranks = {i: _weight_rank(names[i]) for i in free}
    able = [i for i in free if ranks[i] is None]
    if len(able) < 2:
        able = [i for i in free if ranks[i] not in (0, 1)]
    if len(able) > 2:
        if _plain(names[able[0]]) in ("id", "key"):  # It may be the edge's, or the source's.
            return None
        others = [i for i in able if _describes_the_edge(names[i])]
        if able[1] in others:
            return None
        able = [i for i in able if i not in others]
    if len(able) not in (2, 3):
        return None
    first, second = (_plain(names[i]) for i in able[:2])
    if re.fullmatch(f"(?:{_TARGET}){_VERTEX}", first) or re.fullmatch(
        f"(?:{_SOURCE}){_VERTEX}", second
    ):
        return [able[1], able[0]]
    return able[:2]


def _direction(
    names: list[str], cells: Sequence[Sequence[str]]
) -> tuple[int | None, Mapping[str, bool]]:
    for index in reversed(range(len(names))):
        values, name = {cell.lower() for cell in cells[index]} - {""}, _plain(names[index])
        if len(names) < 3 or not values:
            continue
        named = re.fullmatch("(?:edge)?(?:type|direction)", name)
        if values <= _DIRECTION_WORDS.keys() or (named and values & {"directed", "undirected"}):
            return index, {**_DIRECTION_WORDS, "": False}
        flag = re.fullmatch("(?:is)?(?:(directed|oneway)|undirected|bidirectional|twoway)", name)
        if flag and values & {*_YES, *_NO}:
            meanings = dict.fromkeys(_YES, not flag[1]) | dict.fromkeys(_NO, bool(flag[1]))
            return index, {**meanings, "": False}
    return None, {}


def _weight_rank(name: str) -> int | None:
    words = _words(name)
    if "".join(words[:2]) == "traveltime":
        words = ["traveltime"]
    if any(map(_NO_QUANTITY.fullmatch, words[-1:])):
        return None
    ranks = (r for r, p in enumerate(_WEIGHT_NAMES) if any(re.fullmatch(p, w) for w in words))
    return next(ranks, None)


def _is_no_quantity(name: str) -> bool:
    index = bool(name) and _INDEX.fullmatch(_plain(name)) is not None
    return index or any(map(_NO_QUANTITY.fullmatch, _words(name)))


def _describes_the_edge(name: str) -> bool:
    """Whether a column's name describes the edge, as a type or a time does. A name such as user_id
    may be an end instead."""
    return _is_no_quantity(name) and _words(name)[-1:] not in (["id"], ["name"])


def _are_numbers(values: Sequence[str]) -> bool:
    """Whether most cells are numbers. The others then become errors, and are no reason to leave the
    weights out."""
    filled = [value for value in values if value]
    return bool(filled) and 2 * sum(map(is_number, filled)) >= len(filled)


def _are_keys(values: Sequence[str]) -> bool:
    return all(map(str.isdecimal, values)) and len(set(values)) == len(values)


def _are_unix_times(values: Sequence[str]) -> bool:
    """Whether these look like seconds or milliseconds since 1970, in the years from 1989 to
    2039."""
    if not values or not all(re.fullmatch(r"\d{9,13}(\.\d+)?", value) for value in values):
        return False
    low, high = min(map(float, values)), max(map(float, values))
    return any(_UNIX_SECONDS[0] < low / unit <= high / unit < _UNIX_SECONDS[1] for unit in (1, 1e3))


def _words(name: str) -> list[str]:
    return [word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\d_A-Z]+|\d+", name)]


def _plain(name: str) -> str:
    return "".join(_words(name))
