"""Full matrices, as text or `.npy`. Cell (i, j) is the edge from vertex i to vertex j.

In an adjacency matrix 0 is no edge, and in a distance matrix it is an edge. In both, infinity and
an empty cell are no edge, and so is 0 on the diagonal.
"""

import re
import unicodedata
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from clgraph.arrays import Array
from clgraph.graph.column_names import named_endpoints, weight_rank
from clgraph.graph.convert import Edges, square_weights
from clgraph.graph.graph import Graph, dense_graph
from clgraph.graph.labels import FLOAT_INTEGER, PLAIN_INTEGER, Labels, typed_labels
from clgraph.graph.notes import Guess
from clgraph.graph.roles import counts_rows
from clgraph.io.decoding import Line
from clgraph.io.format import UNSAID, Parsed
from clgraph.io.formats.npy import array_in, edges_in
from clgraph.io.source import Source
from clgraph.io.text.layout import split_fields
from clgraph.io.text.sniff import PLAIN_COMMENT, first_rows, separator
from clgraph.text import is_number, listed

_NO_EDGE = "^(|-|∞|\\+?inf|\\+?infinity)$"
_EDGE_COMMENT = re.compile(rb"^% *a?sym |^#.*Edges:|^# *source\b", re.MULTILINE)
_MOST_TITLE_ROWS = 5


@dataclass(frozen=True)
class _Shape:
    delimiter: str | None
    size: int
    first: Line
    """The first row of cells."""
    names: list[str] | None
    """The columns' labels."""
    named_rows: bool
    notes: tuple[str, ...]


def recognises(source: Source) -> bool:
    shape = _shape(source)
    if shape is None or source.suffix == ".e" or _EDGE_COMMENT.search(source.text.view[:1000]):
        return False
    rows = [split_fields(line.text, shape.delimiter) for line in _body(source, shape)]
    if shape.names and shape.named_rows:
        return not _is_default_frame(shape.names, rows)
    if shape.size + shape.named_rows > 3:
        body, width = _body(source, shape), shape.size + shape.named_rows
        cells = (
            [line.text.count(shape.delimiter) + 1 for line in body]
            if shape.delimiter
            else map(len, rows)
        )
        square = shape.size >= len(rows) if _sampled(source) else shape.size == len(rows)
        is_matrix = square and sum(count >= width for count in cells) > 0.7 * len(rows)
        indexed = shape.delimiter and [row[0] for row in rows] == ["0", "1", "2", "3"]
        if is_matrix and indexed and any(row[i : i + 1] != ["0"] for i, row in enumerate(rows)):
            doubt = "it was read as a matrix, though it may be edges beside an index"
            source.notes.append(Guess(f"{doubt} (else: --columns 2,3,4)"))
        return is_matrix
    if (
        shape.named_rows
        or shape.size < 2
        or [len(row) for row in rows] != [shape.size] * shape.size
    ):
        return False
    # Two or three rows of as many numbers could be an edge list.
    hollow = all(
        is_number(row[i]) and float(row[i].replace(",", ".")) == 0 for i, row in enumerate(rows)
    )
    fields, ends = {field for row in rows for field in row}, [f for row in rows for f in row[:2]]
    fractions = any(is_number(field) and not re.fullmatch(r"-?\d+", field) for field in ends)
    if not all(map(_is_cell, fields)):
        return False
    if shape.size == 3 and not hollow and (fractions or fields == {"0", "1"}):
        raise source.error(
            "this may be a matrix or three edges; "
            "say which with --input-format adjacency-matrix or edge-list"
        )
    if shape.size == 2 and hollow and fractions and all(_is_whole(field) for field in ends):
        doubt = "it was read as a matrix, though it may be two edges"
        source.notes.append(Guess(f"{doubt} (else: --input-format edge-list)"))
    return hollow and (shape.size == 3 or fractions)


def read(source: Source, zero_is_edge: bool | None = None) -> Parsed | Graph:
    """Read a matrix. If `zero_is_edge` is None, 0 is an edge only if some cell marks a missing edge
    in another way."""
    notes: list[str] = []
    if source.head.startswith(b"\x93NUMPY"):
        array = array_in(source)
        if zero_is_edge is None and (edges := _as_edges(source, array, notes)):
            return edges
        if array.dtype == bool:
            array, zero_is_edge = array.view(np.uint8), False
        matrix, labels = square_weights(array), None
    else:
        matrix, labels = _read_text(source, notes)
    square = labels is None or len(labels) == len(matrix)
    absent, zero = matrix == np.inf, matrix == 0
    if square:  # A zero on the diagonal is no edge, in either kind of matrix.
        no_loop = absent.diagonal() | zero.diagonal()
        np.fill_diagonal(absent, False)
        np.fill_diagonal(zero, False)
    if zero_is_edge is None:
        zero_is_edge = bool(absent.any())
        if zero.any():
            meaning, other = ("an", "adjacency") if zero_is_edge else ("no", "distance")
            notes.append(f"0 was read as {meaning} edge (else: --input-format {other}-matrix)")
    present = ~absent if zero_is_edge else ~(absent | zero)
    if square:
        np.fill_diagonal(present, ~no_loop)
    labels = labels or Labels(range(len(matrix)))
    weighted = zero_is_edge or bool((present & (matrix != 1)).any())
    if square and weighted and np.count_nonzero(present) * 4 > present.size > 2**16:
        return dense_graph(np.where(present, matrix, np.inf), labels, tuple(notes))
    rows, columns = np.nonzero(present)
    weights = matrix[rows, columns] if weighted else None
    targets = columns if square else columns + len(matrix)
    return Parsed(Edges(labels, rows, targets, weights, tuple(notes)), False, UNSAID)


def _as_edges(source: Source, array: Array, notes: list[str]) -> Parsed | None:
    """Read the array as a list of edges, or return None for a matrix. The smallest arrays can be
    either."""
    if array.dtype.names or source.columns is not None or source.weight:
        return edges_in(source, array, "row")
    if array.ndim != 2:
        return None
    rows, columns = array.shape
    numeric = array.dtype.kind in "iuf" and rows <= 3 and columns <= 3
    whole = np.isfinite(array) & (array == np.floor(array)) if numeric else np.zeros((1, 1), bool)
    if rows != columns:
        if (rows, columns) == (2, 3) and whole.all():
            doubt = "it was read as two weighted edges, though it may be an edge_index of three"
            source.notes.append(Guess(f"{doubt} (else: --input-format edge-index)"))
        turned = rows == 2 and columns > 3
        return edges_in(source, array.T, "column") if turned else edges_in(source, array, "row")
    if rows > 1 and (whole[:, :2].all() or whole[:2].all()):
        note = "it is square, so it was read as a matrix"
        note += " (else: --input-format edge-list or edge-index)"
        loopless = any((own[0] != own[1]).all() for own in (array, array.T))
        notes.append(Guess(note) if loopless and array.diagonal().any() else note)
    return None


def _is_default_frame(names: list[str], rows: list[list[str]]) -> bool:
    """Edges with pandas' default index and header can be square by chance. A matrix so small has
    zeros, on its diagonal at least."""
    if len(names) > 3 or not counts_rows(names):
        return False
    if len(rows) != len(names):
        return True
    diagonal = [row[index + 1] if len(row) > index + 1 else "" for index, row in enumerate(rows)]
    ends = [field for row in rows for field in row[1:3]]
    ids = all(_is_whole(field) or not _is_cell(field) for field in ends)
    return ids and not all(re.fullmatch(r"|0(\.0+)?", cell) for cell in diagonal)


def _key(label: str) -> str:
    """What a label keeps when R makes a column's name of it, as St.Ives of St Ives, or X7 of 7."""
    plain = re.sub(r"\W", ".", unicodedata.normalize("NFKC", label))
    return re.sub(r"^X(?=[\d._])", "", plain).casefold()


def _is_whole(field: str) -> bool:
    return re.fullmatch(f"{PLAIN_INTEGER}|{FLOAT_INTEGER}", field) is not None


def _is_cell(field: str) -> bool:
    return is_number(field) or re.match(_NO_EDGE, field) is not None


def _sampled(source: Source) -> bool:
    end = first_rows(source.text, PLAIN_COMMENT)[-1].end
    return bool(source.text.view[end : end + 4096].strip(b" \t\r\n,;"))


def _body(source: Source, shape: _Shape) -> list[Line]:
    return [
        line for line in first_rows(source.text, PLAIN_COMMENT) if line.start >= shape.first.start
    ]


def _shape(source: Source) -> _Shape | None:
    sample = first_rows(source.text, PLAIN_COMMENT)
    if not sample:
        return None
    delimiter = separator(sample)
    rows = [split_fields(line.text, delimiter) or [""] for line in sample[:40]]
    widest = max(map(len, rows))
    titles = 0
    while titles < min(_MOST_TITLE_ROWS, len(rows) - 2) and not is_number(rows[titles][0]):
        if (
            len(rows[titles]) >= max(widest - 1, 2)
            or rows[titles][0] in rows[max(titles - 1, 0)][1:]
        ):
            break
        titles += 1
    notes = (f"the text above line {sample[titles].number} was skipped as a title",) * bool(titles)
    top, *body = rows[titles:]
    shape = _Shape(delimiter, max(map(len, [top, *body])), sample[titles], None, False, notes)
    heads = [row[0] for row in body]
    if named_endpoints(top) or not body:
        return None if body else shape
    # A corner cell, or none, then the labels that the rows repeat. Numbers need an empty corner.
    for names in (top[1:], top):
        numbered = all(map(is_number, top)) and top[0] != ""
        labelled = len(set(heads)) == len(heads) and set(heads) <= set(names) and not numbered
        if (
            labelled
            and len(body) == min(len(names), 39 - titles)
            and len(names) >= max(map(len, body)) - 1
        ) and all(_is_cell(field) for field in body[0][1:]):
            first = sample[titles + 1]
            return replace(shape, size=len(names), first=first, names=names, named_rows=True)
    # Its labels differ somewhere, or it is cut off. A DataFrame's index is not among its columns.
    matching = len({*map(_key, heads)} & {*map(_key, top[1:])})
    distinct = len(set(heads)) == len(heads) and not any(map(is_number, top[1:]))
    numbers = all(_is_cell(field) for row in body for field in row[1:])
    if top[0] == "" and len(top) > 3 and 2 * matching > len(heads):
        return _Shape(delimiter, len(top) - 1, sample[titles + 1], top[1:], True, notes)
    alike = distinct and numbers and len(top) > 2 and 2 * matching >= len(heads) == len(top) - 1
    if alike or (source.format_given and distinct and numbers and not is_number(heads[0])):
        names = top if len(top) < widest else top[1:]
        return _Shape(delimiter, len(names), sample[titles + 1], names, True, notes)
    if not any(map(_is_cell, top)) and all(map(_is_cell, body[0])):
        if any(len(name) > 3 and weight_rank(name) for name in top) and not source.format_given:
            return None
        return replace(shape, first=sample[titles + 1], names=top, size=len(top))
    if not all(_is_cell(field) for field in top[1:]):
        return None
    named = not any(map(_is_cell, [top[0], *heads]))
    return replace(shape, size=shape.size - named, named_rows=named)


def _read_text(source: Source, notes: list[str]) -> tuple[Array, Labels | None]:
    from clgraph.io.text.ragged import Ragged

    text, shape = source.text, _shape(source)
    if shape is None:
        raise text.error("it is not a square table of numbers, with or without labels")
    size = shape.size
    text.check_size(size, size * size, shape.first.number)
    table = Ragged.read(text, shape.first.start, PLAIN_COMMENT, shape.delimiter)
    names: Any = table.take(table.starts).to_pylist() if shape.named_rows else shape.names
    # With other labels on its rows than on its columns, it joins two kinds of vertex.
    two_mode = (
        shape.named_rows and shape.names and {*map(_key, names)}.isdisjoint(map(_key, shape.names))
    )
    if len(table.widths) != size and not two_mode:
        cause = f"the matrix has {size:,} columns but {len(table.widths):,} rows"
        raise text.error(cause, int(table.lines[-1]))
    cells = table.widths - shape.named_rows
    for row in np.flatnonzero(cells != size).tolist():
        # Empty cells at the end of a row still have their separators.
        if (
            cells[row] > size
            or _separators(source, table.lines[row], shape) < size + shape.named_rows - 1
        ):
            raise text.error(
                f"{cells[row]:,} cells, where {size:,} are expected", int(table.lines[row])
            )
    rows, places = table.rows_and_places()
    (which,) = np.nonzero((places >= shape.named_rows) & ~table.matching(_NO_EDGE))
    matrix = np.full((len(table.widths), size), np.inf)
    matrix[rows[which], places[which] - shape.named_rows] = table.weights(which)

    if two_mode:
        names = [*names, *(shape.names or ())]
        notes.append("its rows and columns have different labels, so each of them is a vertex")
    if names is not None and len(set(names)) < len(names):
        raise text.error("two vertices have the same label", shape.first.number)
    if names is not None and shape.names is not None and names != shape.names and not two_mode:
        spelt = str if set(names) == set(shape.names) or len({*map(_key, names)}) < size else _key
        column = {spelt(name): index for index, name in enumerate(shape.names)}
        for row in [row for row, name in enumerate(names) if spelt(name) not in column][:1]:
            spare = [name for name in shape.names if spelt(name) not in map(spelt, names)]
            cause = (
                f"no column is labelled {names[row]!r}, and no row {listed([*map(repr, spare)], 3)}"
            )
            raise text.error(f"{cause}; give them the same labels", int(table.lines[row]))
        matrix = matrix[:, [column[spelt(name)] for name in names]]
    notes += [*shape.notes, *table.notes]
    if not shape.named_rows or (size <= 3 and shape.names and counts_rows(shape.names)):
        notes.append("it is square, so it was read as a matrix (else: --input-format edge-list)")
    return matrix, None if names is None else typed_labels(names)


def _separators(source: Source, number: int, shape: _Shape) -> int:
    line = source.text.split_lines[number - 1]
    return line.count(shape.delimiter.encode()) if shape.delimiter else 0
