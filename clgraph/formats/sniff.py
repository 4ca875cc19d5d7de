"""Working out an edge list's separator, header and columns from its first rows."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import islice
from typing import Literal

from clgraph.formats.layout import BLANKS, Layout, is_number, split_fields
from clgraph.formats.text import Line, Text
from clgraph.graph.labels import PLAIN_INTEGER
from clgraph.text import unknown

_SAMPLE_ROWS = 200
_WIDE_ROW = 1000
_ANY_MARK, PLAIN_COMMENT = "[#%]", r"[#%](?:[\s#%]|$)"
_NOUN = "(?:node|vertex|n)?(?:id|name|label)?"
_SOURCE = re.compile(f"(?:source|src|from|origin|start){_NOUN}|(?:node|vertex|id)[1a]")
_TARGET = re.compile(f"(?:target|dst|dest|destination|to|end){_NOUN}|(?:node|vertex|id)[2b]")
_WEIGHT = re.compile("weights?|cost|distance|dist|length")
_TIME = re.compile("timestamp|date|datetime|ts|year")


def sniff(
    text: Text,
    columns: str | None,
    header: bool | None,
    marks_are_data: bool,
    konect: bool,
    start: int = 0,
) -> tuple[Layout, list[int], list[str]] | None:
    """The layout, its source, target and weight columns, and what was assumed. None if no rows."""
    comment = PLAIN_COMMENT if marks_are_data else _ANY_MARK
    sample = [line for line in first_rows(text, comment) if line.start >= start]
    if not sample:
        return None
    delimiter = separator(sample)
    rows = [(line, split_fields(line.text, delimiter)) for line in sample]
    width = _usual_width([fields for _, fields in rows])
    if marks_are_data:
        rows = [
            (line, f) for line, f in rows if len(f) == width or line.text.lstrip()[0] not in "#%"
        ]
    if width < 2:
        cause = "an edge needs two vertices, set apart by spaces, tabs, commas or semicolons"
        raise text.error(f"{cause}; found {rows[0][0].text[:60]!r}", rows[0][0].number)

    notes = []
    titles = _title_rows([fields for _, fields in rows], width) if header is not False else 0
    if titles:
        notes.append(f"the text above line {rows[titles][0].number} was skipped as a title")
    (first_line, first), *others = rows[titles:]
    if header is None:
        by_name = columns is not None and not re.fullmatch(r"[\d,\s]*", columns)
        header = by_name or _is_header(first, [fields for _, fields in others])
        if header and not (by_name or named_endpoints(first)):
            notes.append(f"line {first_line.number} was read as a header (else: --no-header)")
        elif not header and _could_be_header(first, [fields for _, fields in others]):
            notes.append(f"line {first_line.number} was read as an edge (else: --header)")
    names = first if header else None
    width = max(width, len(first)) if header else width

    if columns is not None:
        used = given_columns(text, columns, names, width)
    else:
        used = (
            [0, 1, 2][:width] if konect else likely_columns(text, first_line.number, names, width)
        )
        unused = [
            names[i] if names and i < len(names) else i + 1 for i in range(width) if i not in used
        ]
        if unused:
            notes.append(f"columns not used: {', '.join(map(str, unused))} (else: --columns)")
    kinds: tuple[Literal["label", "number"], ...] = ("label", "label", "number")
    layout = Layout(
        start=first_line.end if header else first_line.start,
        width=width,
        columns=dict(zip(used, kinds, strict=False)),
        delimiter=delimiter,
        comment=comment,
        marks="#%" if marks_are_data else "",
        short_rows=header or columns is not None,
    )
    return layout, used, notes


def first_rows(text: Text, comment: str) -> list[Line]:
    """Up to 200 rows, or as many of them as make 1 MiB, but at least 50."""
    if comment not in text.samples:
        is_row = re.compile(rf"(?![{BLANKS}]*{comment}|[{BLANKS},;]*$)").match
        rows = text.samples[comment] = []
        for line in islice((line for line in text.lines() if is_row(line.text)), _SAMPLE_ROWS):
            rows.append(line)
            if len(rows) >= 50 and line.end - rows[0].start > 2**20:
                break
    return text.samples[comment]


def separator(sample: list[Line]) -> str | None:
    """The separator that gives most rows the same width."""
    return _separator(tuple(sample))


@lru_cache(maxsize=2)
def _separator(sample: Sequence[Line]) -> str | None:
    if len(sample[-1].text) > _WIDE_ROW:  # The start of a row of a large matrix tells as much.
        sample = [replace(line, text=line.text[:_WIDE_ROW]) for line in sample]
    body = sample[len(sample) // 2 :]  # Past any title and header.
    spaced = [split_fields(line.text, None) for line in body]
    if all(len(f) >= 2 and _is_integer(f[0]) and _is_integer(f[1]) for f in spaced):
        tabbed = all(
            split_fields(line.text, "\t") == f for line, f in zip(body, spaced, strict=True)
        )
        return "\t" if tabbed and " " in sample[0].text.strip() and "\t" in sample[0].text else None
    weighted = (
        len(f) == 3 and re.fullmatch("[^,;]*", f[0] + f[1]) and is_number(f[2]) for f in spaced
    )
    if all(weighted) and not any("\t" in line.text for line in body):
        return None  # A comma here is a decimal mark.

    def agreement(delimiter: str | None) -> int:
        widths = Counter(len(split_fields(line.text, delimiter)) for line in sample)
        if delimiter is None:
            return max((count for width, count in widths.items() if width >= 2), default=0)
        return sum(count for width, count in widths.items() if width >= 2)

    scores = {delimiter: agreement(delimiter) for delimiter in ("\t", ";", ",", "|", None)}
    # Labels and titles hold spaces more often than separators, so spaces must win clearly.
    best = max(("\t", ";", ",", "|"), key=scores.__getitem__)
    return best if scores[best] * 2 > scores[None] else None


def _usual_width(rows: list[list[str]]) -> int:
    """The commonest width; among equals, that of the earliest row with two fields."""
    widths = Counter(len(fields) for fields in rows if len(fields) >= 2)
    return widths.most_common(1)[0][0] if widths else 1


def _title_rows(rows: list[list[str]], width: int) -> int:
    """How many rows stand above a header. Without a header, an odd row is an error instead."""
    for index, fields in enumerate(rows[:6]):
        if named_endpoints(fields):
            return index
        if len(fields) == width:
            return index if _is_header(fields, rows[index + 1 :]) else 0
        if any(map(is_number, fields[:1])):
            break
    return 0


def _is_header(first: list[str], rows: list[list[str]]) -> bool:
    """It has the usual names, or it is all words above a column of numbers."""
    if named_endpoints(first):
        return True
    if not rows or len(first) < 2 or any(map(is_number, first)):
        return False
    return any(all(len(row) > i and is_number(row[i]) for row in rows) for i in range(len(first)))


def _could_be_header(first: list[str], rows: list[list[str]]) -> bool:
    seen = {field for row in rows for field in row}
    return bool(rows) and not any(is_number(field) or field in seen for field in first)


def _named(pattern: re.Pattern[str], names: list[str]) -> int | None:
    plain = (re.sub("[^a-z0-9]", "", name.lower()) for name in names)
    return next((i for i, name in enumerate(plain) if pattern.fullmatch(name)), None)


def named_endpoints(names: list[str]) -> list[int] | None:
    source, target = _named(_SOURCE, names), _named(_TARGET, names)
    return None if source is None or target is None else [source, target]


def likely_columns(text: Text, line: int | None, names: list[str] | None, width: int) -> list[int]:
    endpoints = named_endpoints(names or [])
    weight = _named(_WEIGHT, names or [])
    if names and not names[0]:  # A DataFrame's index.
        endpoints, width = endpoints or [1, 2], width - 1
    if endpoints and weight is not None:
        return [*endpoints, weight]
    if width <= 3:
        rest = [i for i in range(len(names) if names else width) if i != weight]
        rest = [i for i in rest if not names or names[i]]
        used = endpoints or rest[:2]
        third = [weight] if weight is not None else [i for i in rest if i not in used]
        if names and _named(_TIME, [names[i] for i in third]) is not None:
            third = []
        if len(used) == 2:
            return used + third[: width - 2]
    shown = f" ({', '.join(names)})" if names else ""
    cause = f"there are {width} columns{shown}; choose with --columns FROM,TO[,WEIGHT]"
    if width > 3 and line is not None and not names:
        cause += ", or name another --input-format"
    raise text.error(cause, line)


def column_index(text: Text, name: str, names: list[str] | None, width: int) -> int:
    """The column that the user means by a name, or by a number from 1."""
    lowered = [known.lower() for known in names or []]
    if name.lower() in lowered:
        return lowered.index(name.lower())
    if name.isdecimal() and len(name) < 9 and 1 <= int(name) <= width:
        return int(name) - 1
    raise text.error(unknown("column", name, names or map(str, range(1, width + 1))))


def given_columns(text: Text, columns: str, names: list[str] | None, width: int) -> list[int]:
    used = [column_index(text, name.strip(), names, width) for name in columns.split(",")]
    if len(used) not in (2, 3) or len(set(used)) != len(used):
        raise text.error(f"columns must name two or three different columns, not {columns!r}")
    return used


def _is_integer(field: str) -> bool:
    return re.fullmatch(PLAIN_INTEGER, field) is not None
