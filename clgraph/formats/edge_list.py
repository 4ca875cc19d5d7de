"""Edge lists, as SNAP, KONECT, Graphalytics and spreadsheets write them: source, target and maybe
a weight."""

import re
import unicodedata
from dataclasses import dataclass, replace
from itertools import takewhile
from typing import Any

import numpy as np

from clgraph.arrays import Array
from clgraph.formats import counts
from clgraph.formats.format import Parsed
from clgraph.formats.layout import Layout, is_number
from clgraph.formats.sniff import PLAIN_COMMENT, sniff
from clgraph.formats.source import Source
from clgraph.formats.table import Table, read_table
from clgraph.formats.text import Text
from clgraph.graph.convert import Edges
from clgraph.graph.labels import PLAIN_INTEGER, Labels, factorize, given_labels

_KONECT = re.compile(r"\s*%\s*(sym|asym|bip)\s+\w+")
_UNDIRECTED = re.compile(r"\s*(%\s*sym\b|#\s*undirected\b)", re.IGNORECASE)
_MARKED_ROW = re.compile(rb"^[ \t]*[#%][^\s#%]", re.MULTILINE)
# With this many edges, it is no accident if each goes from a lower id to a higher.
_TELLING_EDGES = 100


@dataclass(frozen=True)
class _Rows:
    table: Table
    used: list[int]
    notes: list[str]

    @property
    def ends(self) -> list[Any]:
        return [self.table.columns[column] for column in self.used[:2]]

    @property
    def numbered(self) -> bool:
        return all(isinstance(column, np.ndarray) for column in self.ends)


def read(source: Source) -> Parsed:
    text = source.text
    comments = list(takewhile(lambda line: line.text.lstrip().startswith(("#", "%")), text.lines()))
    konect = _KONECT.match(comments[0].text) if comments else None
    if konect and konect[1] == "bip":
        raise text.error("a bipartite KONECT file numbers its two sides apart; renumber one side")
    # A file that describes itself in comments, or has its vertices beside it, needs no count line.
    listed = source.beside(".v") if source.suffix == ".e" else None
    described = konect or listed or any("Edges:" in line.text for line in comments)
    found, vertices = _rows(source, bool(konect), may_count=not described)
    table, notes = found.table, found.notes

    declared = counts.commented_vertices(text, comments, len(table), bool(konect))
    if listed is not None:
        coded = _among(found, listed)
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
        from clgraph.formats.rows import factorize_text

        coded = factorize_text(*found.ends)
        notes += _stray_text_note(coded[0].array) + _look_alike_note(coded[0])
    if declared is not None and declared < len(coded[0]):
        raise text.error(f"its header counts {declared:,} vertices, but {len(coded[0]):,} occur")
    undirected = any(_UNDIRECTED.match(line.text) for line in comments)
    if source.suffix == ".e":
        undirected = counts.graphalytics_undirected(source, notes)
        notes += [f"there is no {source.stem}.v, so isolated vertices are unknown"] * (not listed)
    elif not comments and found.numbered and _all_upwards(coded[1], coded[2]):
        notes.append("each edge goes to a higher id; if they go both ways, use --undirected")
    weights = table.columns[found.used[2]] if len(found.used) > 2 else None
    return Parsed(Edges(*coded, weights, (*notes, *table.notes), disposable=True), undirected)


def _rows(source: Source, konect: bool, may_count: bool) -> tuple[_Rows, range | None]:
    """The edges, and the vertices if a first line counts them."""
    text, header = source.text, source.header
    first = counts.count_line(text) if may_count and header is not False else None
    if first is not None:
        rest = _table(source, konect, marks_are_data=False, start=first.line.end)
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

    found = _table(source, konect, marks_are_data=False)
    # Among integer ids a leading # or % is a comment mark. Among names it may start one.
    if not (found and found.numbered) and _marked_row(text, 0):
        without = len(found.table) if found else 0
        found = _table(source, konect, marks_are_data=True)
        if found and len(found.table) > without:
            found.notes.append("rows that start with # or % and no space were read as edges")
    if found is None or len(found.table) == 0:
        raise text.error("there are no edges in it")
    return found, None


def _table(source: Source, konect: bool, marks_are_data: bool, start: int = 0) -> _Rows | None:
    text, header = source.text, False if start else source.header
    sniffed = sniff(text, source.columns, header, marks_are_data, konect, start)
    if sniffed is None:
        return None
    found = _Rows(read_table(text, sniffed[0]), *sniffed[1:])
    if found.numbered and not found.table.plain and (line := _marked_row(text, sniffed[0].start)):
        # Among the edges, #2 or #N/A may be a comment, or a cell that went wrong.
        found.notes.append(
            f"rows that start with # or % were skipped as comments, from line {line}"
        )
    return found


def _with_first_row(rest: _Rows, first: counts.CountLine) -> _Rows | None:
    """The first row was an edge after all. This spares reading the others again."""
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
    """Both ends as positions among the vertices that another file lists."""
    labels = _listed_vertices(listed)
    if found.numbered:
        own, *ends = factorize(found.ends[0], found.ends[1])
    else:
        from clgraph.formats.rows import factorize_text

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
    """One odd id turns every number into a name."""
    sample = labels[:: max(len(labels) // 100, 1)]
    if labels.dtype != object or sum(map(is_number, sample)) * 2 <= len(sample):
        return []
    odd = next((label for label in labels if not re.fullmatch(PLAIN_INTEGER, label)), labels[-1])
    return [f"the ids are text, as typed, since {odd!r} is not a plain 64-bit integer"]


def _look_alike_note(labels: Labels) -> list[str]:
    """Labels stay as typed, so a no-break space or a separate accent makes another vertex."""
    plain: dict[str, str] = {}
    for label in (x for x in labels.array.tolist() if isinstance(x, str) and not x.isascii()):
        form = unicodedata.normalize("NFKC", label)
        twin = form if labels.find(form) is not None else plain.setdefault(form, label)
        if twin != label:
            return [f"{label!a} and {twin!a} look alike, and are two vertices"]
    return []
