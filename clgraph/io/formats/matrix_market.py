"""Matrix Market: entry (i, j) is an edge from vertex i to vertex j, numbered from 1."""

import re
from typing import Literal

import numpy as np

from clgraph.arrays import Array
from clgraph.graph.convert import Edges
from clgraph.graph.labels import Labels
from clgraph.io.decoding import Line, Text
from clgraph.io.format import Parsed
from clgraph.io.source import Source
from clgraph.io.text.layout import Layout
from clgraph.io.text.table import read_table

_BANNER = re.compile(r"\s*%%?MatrixMarket\b", re.IGNORECASE)
_FIELDS = ("real", "double", "integer", "unsigned-integer", "pattern")
_SYMMETRIES = ("general", "symmetric", "skew-symmetric", "hermitian")


def recognises(source: Source) -> bool:
    first = next(source.text.lines(), None)
    return first is not None and _BANNER.match(first.text) is not None


def read(source: Source) -> Parsed:
    text = source.text
    storage, field, symmetry = _banner(text)
    size_line = next((line for line in text.lines() if line.text.lstrip()[0] != "%"), None)
    if size_line is None:
        raise text.error("the file ends before the line that gives its size")
    count, *stated = _sizes(text, size_line, 3 if storage == "coordinate" else 2)

    columns: dict[int, Literal["label", "number"]] = {0: "number"}
    if storage == "coordinate":
        columns = (
            {0: "label", 1: "label"}
            if field == "pattern"
            else {0: "label", 1: "label", 2: "number"}
        )
        expected = stated[0]
    else:
        diagonal = 0 if symmetry == "skew-symmetric" else count
        expected = count * count if symmetry == "general" else count * (count - 1) // 2 + diagonal
    layout = Layout(start=size_line.end, width=len(columns), columns=columns, comment="%")
    table = read_table(text, layout)
    if len(table) != expected:
        cause = f"this line promises {expected:,} entries, but {len(table):,} follow"
        raise text.error(cause, size_line.number)

    notes = table.notes
    if storage == "coordinate":
        sources, targets = table.indices(0, 1, count), table.indices(1, 1, count)
        weights = table.columns.get(2)
    else:
        (sources, targets), weights = _array_cells(count, symmetry), table.columns[0]
        if symmetry == "skew-symmetric":  # Its diagonal is not stored.
            sources, targets = (np.append(ends, np.arange(count)) for ends in (sources, targets))
            weights = np.append(weights, np.zeros(count))
        if (weights == 0).any():
            notes += ("every cell of a full matrix is an edge, the zeros too",)
    if symmetry == "skew-symmetric":
        crossing = sources != targets
        weights = np.ones(len(sources)) if weights is None else weights
        weights = np.concatenate([weights, -weights[crossing]])
        sources, targets = (
            np.append(sources, targets[crossing]),
            np.append(targets, sources[crossing]),
        )
    edges = Edges(Labels(range(1, count + 1)), sources, targets, weights, notes)
    return Parsed(edges, symmetry in ("symmetric", "hermitian"))


def _banner(text: Text) -> tuple[str, str, str]:
    line = next(text.lines(), None)
    if line is None or not _BANNER.match(line.text):  # The format was named, and has no banner.
        return "coordinate", "real", "general"
    words = line.text.lower().split()[1:]
    if words[:1] == ["vector"]:
        raise text.error("this is a vector, and a graph needs a square matrix", line.number)
    if "complex" in words:
        raise text.error("complex values cannot be the weights of a graph", line.number)
    allowed = (("matrix",), ("coordinate", "array"), _FIELDS, _SYMMETRIES)
    if len(words) != 4 or any(
        word not in known for word, known in zip(words, allowed, strict=True)
    ):
        example = "%%MatrixMarket matrix coordinate real general"
        raise text.error(f"the banner is not of the form {example!r}", line.number)
    return words[1], words[2], words[3]


def _sizes(text: Text, line: Line, wanted: int) -> list[int]:
    """The side of the matrix, then its number of entries where that is stated."""
    words = line.text.split()
    if len(words) != wanted or not all(re.fullmatch(r"[0-9]{1,20}", word) for word in words):
        cause = f"expected the size as {wanted} whole numbers, found {line.text[:60]!r}"
        raise text.error(cause, line.number)
    rows, columns, *entries = map(int, words)
    if rows != columns:
        cause = f"the matrix is {rows:,} by {columns:,}, and a graph's must be square"
        raise text.error(cause, line.number)
    text.check_size(rows, entries[0] if entries else rows * rows / 2, line.number)
    return [rows, *entries]


def _array_cells(count: int, symmetry: str) -> tuple[Array, Array]:
    """Rows and columns in file order: column by column, and only the lower triangle if mirrored."""
    if symmetry == "general":
        columns, rows = np.divmod(np.arange(count * count), max(count, 1))
    else:
        columns, rows = np.triu_indices(count, k=int(symmetry == "skew-symmetric"))
    return rows, columns
