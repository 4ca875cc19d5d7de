"""Working out an edge list's separator, header and columns from its first rows."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import islice

from clgraph.errors import InputError
from clgraph.graph.labels import PLAIN_INTEGER
from clgraph.graph.roles import SAMPLE_ROWS, Roles, find_roles
from clgraph.io.decoding import Line, Text
from clgraph.io.source import Source
from clgraph.io.text.headers import Heading, find_heading
from clgraph.io.text.layout import BLANKS, Kind, Layout, split_fields
from clgraph.text import is_number

_WIDE_ROW = 1000
# Words in a cell that tabs set apart, and not in a comment at the end of the row.
_PHRASE = re.compile(r"^[^#]*\t[^#\t]*[^\W\d][^#\t]* [^#\s]")
_ANY_MARK, PLAIN_COMMENT = "[#%]", r"[#%](?:[\s#%]|$)"


@dataclass(frozen=True)
class Sniffed:
    layout: Layout
    roles: Roles
    heading: Heading
    notes: tuple[str, ...]


def sniff(
    text: Text,
    columns: str | None,
    header: bool | None,
    source: Source,
    marks_are_data: bool,
    start: int = 0,
) -> Sniffed | None:
    """Work out the layout, or return None if there are no rows. `source` has the rest of what the
    user said."""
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
        raise text.error(f"{cause}; found {sample[0].text[:60]!r}", sample[0].number)

    heading = find_heading(
        text, rows, width, delimiter, columns or _as_a_name(source.weight), header
    )
    names, width = heading.names, heading.width
    padded = [[*fields, *[""] * width][:width] for _, fields in heading.body]
    try:
        cells = [[row[i] for row in padded] for i in range(width)]
        roles = find_roles(names, cells, columns, source.directed, source.weight)
    except InputError as error:
        raise text.error(str(error), heading.line) from None
    kinds: dict[int, Kind] = {roles.source: "label", roles.target: "label"}
    if roles.weight is not None:
        kinds[roles.weight] = "number"
    if (direction := roles.direction) is not None:
        kinds[direction.column] = "number" if direction.kind == "costs" else "flag"
    as_sif = names is None and width == 3 and not any(map(is_number, cells[1] + cells[2]))
    sif_advice = "; if the middle one is the kind of edge, as in SIF: --input-format sif"
    layout = Layout(
        start=heading.start,
        width=width,
        columns=kinds,
        flags={} if direction is None else direction.ways,
        advice=f" (for other columns: --columns{sif_advice * as_sif})",
        delimiter=delimiter,
        comment=comment,
        marks="#%" if marks_are_data else "",
        short_rows=names is not None or columns is not None,
    )
    return Sniffed(layout, roles, heading, heading.notes + roles.notes)


def _as_a_name(weight: str | None) -> str | None:
    """A weight that is asked for by name shows that there is a header."""
    return None if not weight or weight.isdecimal() else weight


def first_rows(text: Text, comment: str) -> list[Line]:
    """Up to 200 rows, or as many of them as make 1 MiB, but at least 50."""
    if comment not in text.samples:
        is_row = re.compile(rf"(?![{BLANKS}]*{comment}|[{BLANKS},;]*$)").match
        rows = text.samples[comment] = []
        for line in islice((line for line in text.lines() if is_row(line.text)), SAMPLE_ROWS):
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
        tabbed = [split_fields(line.text, "\t") for line in body]
        if any(own[:2] != fields[:2] for own, fields in zip(tabbed, spaced, strict=True)):
            return None
        top, has_phrases = sample[0].text, any(_PHRASE.search(line.text) for line in body)
        headed = tabbed == spaced and "\t" in top and (" " in top.strip() or top[0] == "\t")
        return "\t" if headed or has_phrases else None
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


def _is_integer(field: str) -> bool:
    return re.fullmatch(PLAIN_INTEGER, field) is not None
