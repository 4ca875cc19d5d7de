"""What an edge list says about its own size and vertices: in comments, in a first line of counts,
or in a file beside it."""

import re
from dataclasses import dataclass

from clgraph.arrays import Array
from clgraph.io.decoding import Line, Text
from clgraph.io.format import BY_NAME, UNSAID
from clgraph.io.source import Source
from clgraph.io.text.layout import split_fields
from clgraph.io.text.sniff import first_rows, separator

_SNAP = re.compile(r"#\s*Nodes:\s*\d+\s+Edges:\s*(\d{1,18})\b")
_KONECT = re.compile(r"%\s*(\d{1,18})\s+(\d{1,18})\s+(\d{1,18})\s*$")
_DIRECTION = re.compile(rb"\.directed\s*=\s*(true|false)")
# With fewer edges than this, any row may be the largest by chance.
_TELLING_EDGES = 10


@dataclass(frozen=True)
class CountLine:
    """Holds first rows that may be counts: `n m`, `n n m`, `n`, or `n` and then `m`."""

    line: Line
    vertices: int
    edges: int | None
    as_wide: bool
    """Whether the row is as wide as an edge, and so may be one."""

    def range_for(self, low: int, high: int) -> range | None:
        """Return the range of vertices, if the ids from `low` to `high` fit in it."""
        first = 0 if low == 0 else 1
        return (
            range(first, first + self.vertices)
            if 0 <= low <= high < first + self.vertices
            else None
        )


def count_line(text: Text) -> CountLine | None:
    sample = first_rows(text, "[#%]")
    delimiter = separator(sample) if len(sample) > 1 else None
    rows = [split_fields(line.text, delimiter) for line in sample[:3]]
    if len(rows) < 2 or not all(re.fullmatch(r"[0-9]{1,18}", f) for row in rows for f in row[:2]):
        return None
    first, width = rows[0], len(rows[-1])
    if len(first) == 1 and len(rows[1]) == 1 < width:
        return CountLine(sample[1], int(first[0]), int(rows[1][0]), False)
    if len(first) == 3 and not (first[0] == first[1] and re.fullmatch("[0-9]{1,18}", first[2])):
        return None
    if not 0 < len(first) <= 3 or width < 2:
        return None
    ids = (f for line in sample[1:] for f in split_fields(line.text, delimiter)[:2])
    if len(first) == width and any(f.isdecimal() and int(f[:19]) > int(first[0]) for f in ids):
        return None
    return CountLine(
        sample[0], int(first[0]), int(first[-1]) if first[1:] else None, len(first) == width
    )


def judged(text: Text, counts: CountLine, sources: Array, targets: Array) -> range | None:
    """Return the vertices if the first row turns out to be counts. The columns hold the rows after
    it."""
    low, high = (
        int(min(sources.min(), targets.min())),
        int(max(sources.max(), targets.max())),
    )
    vertices, line = counts.range_for(low, high), counts.line.number
    if counts.edges in (None, len(sources)) and vertices is not None:
        near = counts.vertices <= 2 * high + 2 and len(sources) > 1
        if counts.as_wide and not near and len(sources) < _TELLING_EDGES:
            return None
        if counts.edges is None and counts.vertices > high + 1:  # Or an edge that lost an end.
            raise text.error("1 field, where an edge is expected; to skip the line: --header", line)
        text.check_size(counts.vertices, len(sources), line)
        return vertices
    apart = (
        vertices
        and counts.vertices <= high + 1 < (counts.edges or 0) > len(sources) >= _TELLING_EDGES
    )
    if counts.as_wide and not apart:
        return None
    if vertices is None:
        cause = f"{counts.vertices:,} vertices, but the ids run from {low} to {high}"
    else:
        cause = f"{counts.edges:,} edges, but {len(sources):,} follow"
    advice = (
        "if it is an edge: --no-header"
        if counts.as_wide
        else "as an edge, it has the wrong number of fields"
    )
    raise text.error(f"as counts, this line promises {cause} ({advice})", line)


def commented_vertices(text: Text, comments: list[Line], rows: int, konect: bool) -> int | None:
    """Check the rows against SNAP's or KONECT's count, and return KONECT's count of vertices."""
    for line in comments:
        match = (_KONECT if konect else _SNAP).match(line.text.strip())
        # SNAP's undirected files count an edge once or twice, and list it once or twice.
        if (
            match
            and rows != (stated := int(match[1]))
            and (konect or 2 * min(rows, stated) != max(rows, stated))
        ):
            cause = f"this line promises {stated:,} edges, but {rows:,} follow"
            raise text.error(f"{cause}; if that is intended, delete the line", line.number)
        if match and konect:
            text.check_size(int(match[2]), rows, line.number)
            return int(match[2])
    return None


def graphalytics_direction(source: Source, notes: list[str]) -> tuple[bool, str]:
    """Whether an `.e` file is undirected, and why. It leaves that to the `.properties` beside it,
    or to its name."""
    properties = source.beside(".properties")
    if properties is not None and (match := _DIRECTION.search(properties.data)):
        return match[1] == b"false", f"{source.stem}.properties says so"
    return (True, BY_NAME) if named_undirected(source, notes) else (False, UNSAID)


def named_undirected(source: Source, notes: list[str]) -> bool:
    if re.search(r"(^|[-_.])undir", source.stem.lower()):
        notes.append("it was taken as undirected, by its name (else: --directed)")
        return True
    return False
