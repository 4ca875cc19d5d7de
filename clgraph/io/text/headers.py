"""Whether an edge list's columns have names, and which name stands over which column."""

import re
from dataclasses import dataclass, replace

from clgraph.graph.column_names import is_known_name, named_endpoints, paired_endpoints
from clgraph.graph.notes import Guess
from clgraph.graph.roles import CHOOSE, counts_rows
from clgraph.io.decoding import Line, Text
from clgraph.io.text.layout import split_fields
from clgraph.text import is_number

Row = tuple[Line, list[str]]

_MOST_TITLE_ROWS = 6


@dataclass(frozen=True)
class Heading:
    names: list[str] | None
    """One for each column, from the first. A column of row names has an empty one."""
    body: list[Row]
    """The first rows of data."""
    start: int
    """The offset of the data."""
    width: int
    line: int
    notes: tuple[str, ...] = ()
    quotes_text: bool = False
    """Whether the header is bare and the labels are quoted, which is how clgraph marks text."""


def find_heading(
    text: Text,
    rows: list[Row],
    width: int,
    delimiter: str | None,
    columns: str | None,
    header: bool | None,
) -> Heading:
    """Find the header and the start of the data. `columns` and `header` are what the user said."""
    titles = _title_rows([fields for _, fields in rows], width) if header is not False else 0
    (line, first), *others = rows[titles:]
    notes: tuple[str, ...] = (f"the text above line {line.number} was skipped as a title",) * bool(
        titles
    )
    plain = Heading(None, rows[titles:], line.start, width, line.number, notes)
    below = [fields for _, fields in others]
    by_name = columns is not None and not re.fullmatch(r"[\d,\s]*", columns)
    if header is False:
        return plain
    if not named_endpoints(first) and (names := _commented_names(text, plain, delimiter, columns)):
        return replace(plain, names=names)
    quotes_text = '"' not in line.text and all(own.text.startswith('"') for own, _ in others)
    if header is None and not by_name:
        if not is_header(first, [] if quotes_text and named_endpoints(first) else below):
            return replace(plain, notes=notes + _doubts(line, first, below, delimiter))
        if not named_endpoints(first):
            notes += (f"line {line.number} was read as a header (else: --no-header)",)
    names = [first[0].lstrip("#% "), *first[1:]]
    width_with_names = max(width, len(names))
    headed = Heading(names, others, line.end, width_with_names, line.number, notes, quotes_text)
    one_short = below and len(below[0]) == len(names) + 1 and width <= len(below[0])
    if not one_short or (delimiter and line.text.rstrip("\r ").endswith(delimiter)):
        return headed
    headed = replace(headed, width=len(names) + 1)
    return (
        headed if columns is not None and not by_name else _over_wider_rows(text, headed, by_name)
    )


def is_header(first: list[str], rows: list[list[str]]) -> bool:
    """Whether a row names the columns below it. No row does whose names recur there as vertices."""
    rows = [row for row in rows if row != first]  # Files joined end to end repeat their header.
    usual, words = named_endpoints(first), not any(map(is_number, first))
    ends = usual or paired_endpoints(first)
    over_numbers = [
        index
        for index in range(len(first) if words and rows else 0)
        if all(len(row) > index and is_number(row[index]) for row in rows)
    ]
    if max(over_numbers, default=0) >= 2 or (first[:1] == [""] and first[2:] and all(first[1:])):
        return True  # As an edge, it would have a word for its weight, or no source.
    places = ends or [0, 1][: len(first)]
    vertices = {row[place] for row in rows for place in places if place < len(row)}
    recurring = [first[place] in vertices for place in places]
    if ends and re.search(r"\d", first[ends[0]]):  # Vertices may be called node1 and node2.
        if not words or _are_like_vertices(first, ends, vertices, bool(usual)):
            return False
    elif usual:  # But one vertex may well be called source.
        return not all(recurring)
    if len(first) < 2 or not rows or any(recurring):
        return False
    if first[0] == "0" and counts_rows(first):  # pandas' default names.
        return not any(is_number(row[0]) for row in rows if row)
    has_known_name = any(map(is_known_name, first[2:])) and min(map(len, first[2:])) > 3
    known = words and has_known_name and not any(set(first) & set(row) for row in rows)
    return bool(over_numbers or known or (ends and len(first[ends[0]]) > 1))


def _are_like_vertices(first: list[str], ends: list[int], vertices: set[str], usual: bool) -> bool:
    """Whether two names are written as the vertices are: node1 over node7, or BRCA1 over TP53."""
    stems = {re.sub(r"\d+$", "", vertex) for vertex in vertices}
    symbols = any(vertex.isupper() and not vertex.isalpha() for vertex in vertices)
    return any(
        re.sub(r"\d+$", "", first[end]) in stems or (symbols and first[end].isupper() and not usual)
        for end in ends
    )


def _doubts(
    line: Line, first: list[str], rows: list[list[str]], delimiter: str | None
) -> tuple[str, ...]:
    """Say so if a first row that is read as an edge could be a header."""
    note = f"line {line.number} was read as an edge (else: --header)"
    ends = [field for row in rows for field in row[:2]]
    connected = 2 * len(set(ends)) <= len(ends)
    if not rows:
        return ()
    if first[0] == "0" and counts_rows(first) and delimiter is not None:  # Or pandas' names.
        fractions = len(first) == 3 and all("." in row[-1] for row in rows)
        return (Guess(note) if len(rows) > 1 and (fractions or not {"0", "1"} & {*ends}) else note,)
    if any(map(is_number, first)):
        return ()
    if set(first).isdisjoint(ends):
        return (Guess(note) if connected else note,)
    return (Guess(note),) if named_endpoints(first) and not first[0][-1:].isdigit() else ()


def _title_rows(rows: list[list[str]], width: int) -> int:
    """How many rows stand above a header. Without a header, an odd row is an error instead."""
    for index, fields in enumerate(rows[:_MOST_TITLE_ROWS]):
        if named_endpoints(fields):
            return index
        if len(fields) == width:
            return index if is_header(fields, rows[index + 1 :]) else 0
        if any(map(is_number, fields[:1])):
            break
    return 0


def _commented_names(
    text: Text, plain: Heading, delimiter: str | None, columns: str | None
) -> list[str] | None:
    """The names in a comment just above the rows, where SNAP, STRING and NumPy put them."""
    above = text.piece(max(plain.start - 4096, 0), plain.start).decode(errors="replace")
    comment = re.fullmatch(r"\s*[#%]+ *(?:\w+: +)?(.*)", above.rstrip().rpartition("\n")[2])
    splits = (split_fields(comment[1], own) for own in (delimiter, "\t")) if comment else ()
    names = next((own for own in splits if len(own) == plain.width), None)
    if names is None:
        return None
    wanted = {name.strip("#% ").lower() for name in (columns or "").split(",")}
    if wanted & {name.lower() for name in names} and not all(map(str.isdecimal, wanted)):
        return None if wanted <= {field.lower() for field in plain.body[0][1]} else names
    ends = named_endpoints(names) or paired_endpoints(names)
    # A sentence can have "from" and "to" in it too.
    others = [name for i, name in enumerate(names[: max(ends or [0])]) if i not in (ends or ())]
    return names if ends and all(map(is_known_name, others)) else None


def _over_wider_rows(text: Text, heading: Heading, by_name: bool) -> Heading:
    """R's `write.table` gives its first column, the row names, no name of its own."""
    assert heading.names is not None
    rows = [fields for _, fields in heading.body if len(fields) > 2]
    heads = [row[0] for row in rows]
    could_be_ends = all(
        is_number(row[1]) == is_number(row[2]) and not re.fullmatch(r"-?\d*\.\d*[1-9]", row[2])
        for row in rows
    )
    if len(set(heads)) < len(heads) or not could_be_ends:
        return heading
    if not (counts_rows(heads) or all(line.text.lstrip()[0] == '"' for line, _ in heading.body)):
        cause = "the header has one name fewer than the rows have fields, so the first column may"
        if by_name:
            return heading
        raise text.error(f"{cause} be row names; {CHOOSE}, by number", heading.line)
    note = "the header is one name short, so column 1 was read as row names (else: --columns)"
    return replace(heading, names=["", *heading.names], notes=(*heading.notes, note))
