"""Whether an edge list's columns have names, and which name stands over which column."""

import re
from dataclasses import dataclass, replace

from clgraph.graph.roles import CHOOSE, is_known_name, named_endpoints, paired_endpoints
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
    notes = (f"the text above line {line.number} was skipped as a title",) * bool(titles)
    plain = Heading(None, rows[titles:], line.start, width, line.number, notes)
    below = [fields for _, fields in others]
    by_name = columns is not None and not re.fullmatch(r"[\d,\s]*", columns)
    if header is False:
        return plain
    if not named_endpoints(first) and (names := _commented_names(text, plain, delimiter, columns)):
        return replace(plain, names=names)
    if header is None and not by_name:
        if not is_header(first, below):
            return replace(plain, notes=notes + _doubts(text, line, first, below, delimiter))
        if not named_endpoints(first):
            notes += (f"line {line.number} was read as a header (else: --no-header)",)
    names = [first[0].lstrip("#% "), *first[1:]]
    headed = Heading(names, others, line.end, max(width, len(names)), line.number, notes)
    one_short = below and len(below[0]) == len(names) + 1 and width <= len(below[0])
    if not one_short or (delimiter and line.text.rstrip("\r ").endswith(delimiter)):
        return headed
    headed = replace(headed, width=len(names) + 1)
    if columns is not None and not by_name:
        return headed
    return _over_wider_rows(text, headed)


def is_header(first: list[str], rows: list[list[str]]) -> bool:
    """Whether a row is a header: it has the usual names or pandas' defaults, or words above
    numbers."""
    seen = {field for row in rows for field in row}
    if ends := named_endpoints(first) or paired_endpoints(first):
        # Vertices may be called node1 and node2, or u and v.
        stems = {re.sub(r"\d+$", "", name) for name in seen if not is_number(name)}
        alike = any(re.sub(r"\d+$", "", first[end]) in stems for end in ends)
        if len(first[ends[0]]) > 1 and not first[ends[0]][-1].isdigit():
            return True
        if rows and not alike and len(first[ends[0]]) > 1:
            return True
    if len(first) > 2 and first[0] == "" and all(first[1:]):
        return True  # Over an index. As an edge it would have no source.
    if _counts_columns(first):
        return bool(rows) and not any(is_number(field) for row in rows for field in row[:1])
    if not rows or len(first) < 2 or any(map(is_number, first)):
        return False
    if (
        any(map(is_known_name, first[2:]))
        and not seen & set(first)
        and min(map(len, first[2:])) > 3
    ):
        return True
    return any(all(len(row) > i and is_number(row[i]) for row in rows) for i in range(len(first)))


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
    names = split_fields(comment[1], delimiter) if comment else []
    if len(names) != plain.width:
        return None
    wanted = {name.strip().lower() for name in (columns or "").split(",")}
    if wanted <= {name.lower() for name in names} and not all(map(str.isdecimal, wanted)):
        return names
    ends = named_endpoints(names) or paired_endpoints(names)
    # A sentence can have "from" and "to" in it too.
    others = [
        name for index, name in enumerate(names[: max(ends or [0])]) if index not in (ends or ())
    ]
    return names if ends and all(map(is_known_name, others)) else None


def _over_wider_rows(text: Text, heading: Heading) -> Heading:
    """R's `write.table` gives its first column, the row names, no name of its own."""
    assert heading.names is not None
    heads = [fields[0] for _, fields in heading.body if fields]
    quoted = all(line.text.lstrip().startswith('"') for line, _ in heading.body)
    fractions = any(
        re.fullmatch(r"-?\d*\.\d*[1-9]", f) for _, row in heading.body for f in row[2:3]
    )
    if len(set(heads)) < len(heads) or fractions:
        return heading
    if not quoted and not counts_rows(heads):
        cause = "the header has one name fewer than the rows have fields, so the first column may"
        raise text.error(f"{cause} be row names; {CHOOSE}, by number", heading.line)
    note = "the header is one name short, so column 1 was read as row names (else: --columns)"
    return replace(heading, names=["", *heading.names], notes=(*heading.notes, note))


def _doubts(
    text: Text, line: Line, first: list[str], rows: list[list[str]], delimiter: str | None
) -> tuple[str, ...]:
    """Return any doubts about a first row that is read as an edge."""
    seen, note = {f for row in rows for f in row}, f"line {line.number} was read as an edge"
    if _counts_columns(first) and rows:
        ends = {field for row in rows for field in row[:2]}
        strangers = len(rows) > 1 and not ends & {"0", "1", "2"}
        fractions = len(first) == 3 and len(rows) > 1 and all("." in row[-1] for row in rows)
        if delimiter is not None and (strangers or fractions):
            cause = "this may be an edge, or pandas' names for the columns"
            raise text.error(f"{cause}; say which with --no-header or --header", line.number)
        return (f"{note} (else: --header)",) * (delimiter is not None)
    if rows and not any(is_number(field) or field in seen for field in first):
        return (f"{note} (else: --header)",)
    return ()


def counts_rows(values: list[str]) -> bool:
    """Whether they are 0, 1, 2 and so on, or the same from 1."""
    return any(values == [str(i + first) for i in range(len(values))] for first in (0, 1))


def _counts_columns(names: list[str]) -> bool:
    return len(names) > 1 and names[0] == "0" and counts_rows(names)
