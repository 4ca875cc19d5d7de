"""Edge lists, as SNAP, KONECT, Graphalytics and spreadsheets write them: source, target and maybe
a weight."""

import re
from dataclasses import dataclass, replace
from itertools import takewhile
from typing import Any

import numpy as np

from clgraph.arrays import Array
from clgraph.graph.convert import Edges
from clgraph.graph.directions import oriented
from clgraph.graph.labels import PLAIN_INTEGER, Labels, are_exact_integers, factorize, given_labels
from clgraph.io.decoding import Line, Text
from clgraph.io.format import UNSAID, Parsed
from clgraph.io.source import Source
from clgraph.io.text import counts
from clgraph.io.text.layout import Layout, split_fields
from clgraph.io.text.line_breaks import with_rows_joined
from clgraph.io.text.other_columns import reader_of
from clgraph.io.text.own_text import TEXT_LABELS, unguarded_label
from clgraph.io.text.sniff import PLAIN_COMMENT, Sniffed, first_rows, sniff
from clgraph.io.text.table import Table, read_table
from clgraph.text import is_number

_KONECT = re.compile(r"\s*%\s*(sym|asym|bip)\s+\w+")
_DIRECTION = re.compile(r"\s*(?:%\s*(?:(sym|bip)|asym)|#\s*(un)?directed)\b", re.IGNORECASE)
_OWN_TITLES = ["'source'", "'target'", "'weight'"]
_MARKED_ROW = re.compile(rb"^[ \t]*[#%][^\s#%]", re.MULTILINE)
# With this many edges, it is no accident if each goes from a lower id to a higher.
_TELLING_EDGES = 100
_FEWEST_SEPARATE_ROWS = 3


@dataclass(frozen=True)
class _Rows:
    table: Table
    sniffed: Sniffed
    notes: list[str]

    @property
    def ends(self) -> list[Any]:
        roles = self.sniffed.roles
        return [self.table.columns[column] for column in (roles.source, roles.target)]

    @property
    def numbered(self) -> bool:
        return all(isinstance(column, np.ndarray) for column in self.ends)


def read(source: Source) -> Parsed:
    if source.head.startswith(b"\x93NUMPY"):
        from clgraph.io.formats.npy import read_edge_rows

        return read_edge_rows(source)
    text = with_rows_joined(source.text, source.notes)
    comments = list(takewhile(lambda line: line.text.lstrip().startswith(("#", "%")), text.lines()))
    konect = _KONECT.match(comments[0].text) if comments else None
    if konect and konect[1] == "bip" and not source._two_mode:
        raise text.error("a bipartite KONECT file numbers its two sides apart; use --two-mode")
    # A file that describes itself in comments, or has its vertices beside it, needs no count line.
    listed = source.beside(".v") if source.suffix == ".e" else None
    described = bool(konect or listed or any("Edges:" in line.text for line in comments))
    found, vertices = _rows(source, text, bool(konect), may_count=not described)
    table, roles, notes = found.table, found.sniffed.roles, found.notes

    declared = counts.commented_vertices(text, comments, len(table), bool(konect))
    declared = None if source._two_mode else declared
    if listed is not None:
        coded = _among(found, listed)
    elif any(line.text.strip() == TEXT_LABELS for line in comments):
        coded = _text_labels(found, as_text=True)
    elif found.numbered:
        if declared and all(1 <= end.min() <= end.max() <= declared for end in found.ends):
            vertices = range(1, declared + 1)
        sources, targets = found.ends
        coded = (
            factorize(sources, targets, overwrite=True)
            if vertices is None
            else _within(found, vertices)
        )
    else:
        coded = _text_labels(found, as_text=False, guarded=not comments)
    if declared is not None and declared < len(coded[0]):
        raise text.error(f"its header counts {declared:,} vertices, but {len(coded[0]):,} occur")

    edges = Edges(*coded, disposable=True, columns=str(roles))
    if roles.weight is not None:
        edges = replace(edges, weights=table.columns[roles.weight])
    # A bare list of numbered edges has nothing to keep, and may be very long.
    if found.sniffed.heading.names or roles.others or not found.numbered:
        others = reader_of(table, {i: roles.names[i] for i in roles.others}, source.path)
        edges = roles.with_rows(edges, others, _as_typed(found))
    separate = len(edges.labels) == 2 * len(table) >= 2 * _FEWEST_SEPARATE_ROWS
    if separate and not (found.numbered or found.sniffed.heading.names):
        notes.append("no two rows share a vertex, so this may not be a list of edges")
    if source.suffix == ".e" and listed is None:
        notes.append(f"there is no {source.stem}.v, so isolated vertices are unknown")
    if source.suffix == ".sif" and not source.format_given:
        notes.append("its rows have no kind of interaction, so it was read as an edge list")
    if roles.direction is None:
        undirected, why = _direction(source, comments, edges, notes)
        return Parsed(replace(edges, notes=(*notes, *table.notes)), undirected, why)
    column = roles.direction.column
    edges, where = (
        replace(edges, notes=(*notes, *table.notes)),
        f"the column {roles.titles[column]}",
    )
    return Parsed(*oriented(edges, roles.direction, table.columns[column], where))


def _as_typed(found: _Rows) -> Array | None:
    """The weights as integers, if they were written so."""
    weight, rows = found.sniffed.roles.weight, found.sniffed.heading.body
    if weight is None or not all(
        row[weight:][:1] and row[weight].lstrip("-").isdigit() for _, row in rows
    ):
        return None
    weights: Array = found.table.columns[weight]
    return weights.astype(np.int64) if are_exact_integers(weights) else None


def _direction(
    source: Source, comments: list[Line], edges: Edges, notes: list[str]
) -> tuple[bool, str]:
    """Whether the graph is undirected, and why."""
    if source.suffix == ".e":
        return counts.graphalytics_direction(source, notes)
    if marks := [mark for line in comments if (mark := _DIRECTION.match(line.text))]:
        return any(mark[1] or mark[2] for mark in marks), "a comment at the top says so"
    numbered = edges.labels.array.dtype != object
    if not comments and numbered and _all_upwards(edges.sources, edges.targets):
        notes.append("each edge goes to a higher id; if they go both ways, use --undirected")
    return False, UNSAID


def _text_labels(found: _Rows, as_text: bool, guarded: bool = False) -> tuple[Labels, Array, Array]:
    from clgraph.io.text.rows import factorize_text

    (first, second), quoted = found.ends, found.sniffed.heading.quotes_text
    labels, sources, targets = factorize_text(first, second, found.notes, as_text, quoted)
    names = labels.array
    if as_text or names.dtype != object:
        return labels, sources, targets
    # In the CSV that clgraph writes, an apostrophe keeps a spreadsheet from changing a label.
    own_layout = list(found.sniffed.roles.titles) in (_OWN_TITLES[:2], _OWN_TITLES)
    if guarded and own_layout and names.searchsorted("'") < names.searchsorted("("):
        plain, rank = np.unique(
            np.array([*map(unguarded_label, names)], object), return_inverse=True
        )
        if not np.array_equal(plain, names):
            found.notes.append("the apostrophe before labels such as '=A1 was taken off")
            return Labels(plain), rank[sources], rank[targets]
    found.notes.extend(_stray_text_note(names))
    return labels, sources, targets


def _rows(source: Source, text: Text, konect: bool, may_count: bool) -> tuple[_Rows, range | None]:
    """Read the edges, and the vertices if a first line counts them."""
    header = source.header
    first = counts.count_line(text) if may_count and header is not False else None
    if first is not None:
        rest = _table(source, text, konect, marks_are_data=False, start=first.line.end)
        if rest is not None and rest.numbered:
            if header:
                return rest, None
            if (vertices := counts.judged(text, first, *rest.ends)) is not None:
                note = (
                    f"line {first.line.number} was read as the counts, "
                    f"of {len(vertices):,} vertices, numbered from {vertices.start}"
                )
                rest.notes.append(note + " (else: --no-header)" * first.as_wide)
                return rest, vertices
            if (whole := _with_first_row(rest, first)) is not None:
                return whole, None

    found = _table(source, text, konect, marks_are_data=False)
    # Among integer ids a leading # or % is a comment mark. Among names it may start one.
    if not (found and found.numbered) and _marked_row(
        text, found.table.layout.start if found and found.sniffed.heading.names else 0
    ):
        without = len(found.table) if found else 0
        found = _table(source, text, konect, marks_are_data=True)
        if found and len(found.table) > without:
            found.notes.append("rows that start with # or % and no space were read as edges")
    if found is None or len(found.table) == 0:
        raise text.error("there are no edges in it")
    return found, None


def _table(
    source: Source, text: Text, konect: bool, marks_are_data: bool, start: int = 0
) -> _Rows | None:
    header, columns = False if start else source.header, source.columns
    notes = []
    if konect and columns is None:
        first = first_rows(text, "[#%]")[:1]
        if first and len(split_fields(first[0].text, None)) > 3:
            columns, notes = "1,2,3", ["KONECT's times were not used (else: --columns)"]
    sniffed = sniff(text, columns, header, source, marks_are_data, start)
    if sniffed is None:
        return None
    found = _Rows(read_table(text, sniffed.layout), sniffed, [*sniffed.notes, *notes])
    if (
        found.numbered
        and not found.table.plain
        and (line := _marked_row(text, sniffed.layout.start))
    ):
        # Among the edges, #2 or #N/A may be a comment, or a cell that went wrong.
        found.notes.append(
            f"rows that start with # or % were skipped as comments, from line {line}"
        )
    return found


def _with_first_row(rest: _Rows, first: counts.CountLine) -> _Rows | None:
    """Add the first row, which was an edge after all, without reading the others again."""
    text, layout = rest.table.text, replace(rest.table.layout, start=first.line.start)
    row = read_table(replace(text, view=text.view[: first.line.end]), layout).columns
    if not all(isinstance(column, np.ndarray) for column in row.values()):
        return None
    columns = rest.table.columns
    for index in columns:
        columns[index] = np.concatenate([row[index], columns[index]])
    return replace(rest, table=replace(rest.table, layout=layout))


def _listed_vertices(text: Text) -> Labels:
    layout = Layout(start=0, width=1, columns={0: "label"}, comment=PLAIN_COMMENT)
    column = read_table(text, layout).columns[0]
    ids = column if isinstance(column, np.ndarray) else np.array(column.to_pylist(), object)
    return given_labels(np.unique(ids))


def _within(found: _Rows, vertices: range) -> tuple[Labels, Array, Array]:
    sources, targets = (end - vertices.start for end in found.ends)
    return Labels(vertices), sources, targets


def _among(found: _Rows, listed: Text) -> tuple[Labels, Array, Array]:
    """Return both ends of each edge as positions among the vertices that another file lists."""
    labels = _listed_vertices(listed)
    if found.numbered:
        own, *ends = factorize(found.ends[0], found.ends[1])
    else:
        from clgraph.io.text.rows import factorize_text

        own, *ends = factorize_text(*found.ends)
    if labels.array.dtype == own.array.dtype == np.int64 and len(labels):
        places = labels.array.searchsorted(own.array).clip(max=len(labels) - 1)
        places[labels.array[places] != own.array] = -1
    else:
        known = (labels.find_text(str(label)) for label in own.array.tolist())
        places = np.array([-1 if place is None else place for place in known])
    sources, targets = (places.astype(np.int32)[end] for end in ends)
    for row in np.flatnonzero((sources < 0) | (targets < 0))[:1]:
        stranger = own.label(ends[0 if sources[row] < 0 else 1][row])
        raise found.table.error(row, f"vertex {stranger!r} is not in {listed.name}")
    return labels, sources, targets


def _all_upwards(sources: Array, targets: Array) -> bool:
    parts = (slice(_TELLING_EDGES), slice(None))
    return len(sources) >= _TELLING_EDGES and all((sources[p] < targets[p]).all() for p in parts)


def _marked_row(text: Text, start: int) -> int | None:
    """The first line from `start` that has a comment mark with no space after it."""
    if not any(b"#" in piece or b"%" in piece for piece in text.pieces(start)):
        return None
    match = _MARKED_ROW.search(text.view, start, max(map(text.view.rfind, (b"#", b"%"))) + 2)
    return match and text.view[: match.start()].count(b"\n") + 1


def _stray_text_note(labels: Array) -> list[str]:
    """Tell the user if a single odd id has turned every number into a name."""
    sample = labels[:: max(len(labels) // 100, 1)]
    if labels.dtype != object or sum(map(is_number, sample)) * 2 <= len(sample):
        return []
    odd = next((label for label in labels if not re.fullmatch(PLAIN_INTEGER, label)), labels[-1])
    return [f"the ids are text, as typed, since {odd!r} is not a plain 64-bit integer"]
