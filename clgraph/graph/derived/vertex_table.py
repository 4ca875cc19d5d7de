"""Attaching a table of attributes to a graph's vertices."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from clgraph.arrays import Array
from clgraph.errors import InputError
from clgraph.graph.column_names import plain_name
from clgraph.graph.derived.operations import with_more_vertices
from clgraph.graph.derived.parts import Parts
from clgraph.graph.labels import Labels, given_labels, label_array, typed_labels
from clgraph.graph.rows import Table, column_of, distinct_names, missing
from clgraph.text import counted, listed, unknown


def names_a_key(name: str) -> bool:
    """Whether a column of this name probably holds the vertices' labels."""
    return re.fullmatch("vertex|node|label|name|key|.*id", plain_name(name)) is not None


def with_vertices(parts: Parts, frame: Any, key: str | None) -> tuple[Parts, list[str]]:
    """Return the graph with a DataFrame's columns as attributes, and notes on how they matched."""
    import pandas as pd

    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"expected a DataFrame or a path, not {type(frame).__name__}")
    frame = frame.set_axis(distinct_names(map(str, frame.columns), ()), axis=1)
    key, keys, positions = _keys(parts.labels, frame, key)
    where = "its index" if key is None else f"its column {key!r}"
    for row in np.flatnonzero(missing(keys))[:1]:
        raise InputError(f"the table of vertices has no label in row {row + 1:,} of {where}")
    count, new = len(parts.labels), positions < 0
    positions[new] = count + pd.Index(keys[new], tupleize_cols=False).factorize()[0]
    for row in np.flatnonzero(pd.Index(positions).duplicated())[:1]:
        raise InputError(f"the table of vertices lists {keys[row : row + 1].tolist()[0]!r} twice")

    notes = [f"the table of vertices goes by {where}"]
    if new.any():
        parts = with_more_vertices(parts, _extended(parts.labels, keys[new]))
        added = counted(int(new.sum()), "isolated vertex", "isolated vertices")
        notes.append(f"it adds {added}, such as {parts.labels.label(count)!r}")
    if absent := len(parts.labels) - len(keys):
        notes.append(f"it lacks {counted(absent, 'vertex', 'vertices')}")
    rows, old_rows = np.full((2, len(parts.labels)), -1)
    rows[positions], old_rows[:count] = np.arange(len(keys)), np.arange(count)
    old = {} if parts.vertex_table is None else parts.vertex_table.columns
    columns = {name: _taken(column, old_rows) for name, column in old.items()}
    columns |= {name: _taken(frame[name], rows) for name in frame.columns if name != key}
    return replace(parts, vertex_table=Table(lambda: columns)), ["; ".join(notes)]


def _keys(labels: Labels, frame: Any, key: str | None) -> tuple[str | None, Array, Array]:
    """Return the column that holds the labels, or None for the index; its cells; and their
    positions, with -1 for new ones. It is the candidate that names the most vertices."""
    import pandas as pd

    names = list(frame.columns)
    if key is not None and key not in names and key != frame.index.name:
        raise InputError(unknown("column", key, names))
    candidates: list[str | None] = [key if key in names else None]
    if key is None and frame.index.name is None:
        likely = [name for name in names if names_a_key(name)]
        others = [name for name in names if name == names[0] or frame[name].dtype.kind == "O"]
        # pandas' own numbering names vertices only by chance, if any column names them.
        numbered = isinstance(frame.index, pd.RangeIndex)
        candidates = [*likely, *[None] * (not numbered), *others]
        candidates = [own for own in candidates if own is None or _could_be_labels(frame[own])]
        candidates = candidates or likely or ([None] if numbered else names[:1])
    found = []
    for name in dict.fromkeys(candidates):
        cells = frame.index if name is None else frame[name]
        cells = cells.to_numpy() if cells.dtype.kind in "iu" else cells.to_numpy(object)
        found.append((name, cells, _positions(labels, cells)))
    best = max(found, key=lambda own: np.count_nonzero(own[2] >= 0))
    if key is None and len(labels) and len(frame) and not (best[2] >= 0).any():
        examples = listed([repr(labels.label(place)) for place in range(min(len(labels), 3))])
        raise InputError(
            f"the table of vertices names none of the graph's, such as {examples}; "
            f"its columns are {listed(names)}"
        )
    return best


def _could_be_labels(column: Any) -> bool:
    """A column of lists cannot, and neither can one with repeats."""
    import pandas as pd

    is_hashable = column.dtype != object or all(map(pd.api.types.is_hashable, column))
    return is_hashable and bool(column.is_unique)


def _positions(labels: Labels, cells: Array) -> Array:
    """A file's 7 and a graph's "7" are one vertex, whichever of the two is the text."""
    import pandas as pd

    index = pd.Index(labels.array, dtype=labels.array.dtype, tupleize_cols=False)
    positions: Array = index.get_indexer(pd.Index(cells, dtype=cells.dtype, tupleize_cols=False))
    for row in np.flatnonzero(positions < 0):
        found = labels.find_text(str(cells[row]))
        positions[row] = -1 if found is None else found
    return positions


def _extended(labels: Labels, new: Array) -> Labels:
    """New labels take the type of the old ones, where they can."""
    old = labels.array.tolist()
    if all(type(label) is str for label in old) and old:
        return given_labels([*old, *map(str, new.tolist())])
    if all(type(label) is str for label in new.tolist()):
        new = typed_labels(new.tolist()).array
    return given_labels([*old, *label_array(new, "the table of vertices").tolist()])


def _taken(column: Any, rows: Array) -> Any:
    """Return a column's cells at `rows`, with an empty one for -1. Whole numbers stay whole."""
    import pandas as pd

    series = pd.Series(column)
    if (rows < 0).any() and series.dtype.kind in "iub":
        series = series.convert_dtypes()
    return column_of(pd.Series(series.array.take(rows, allow_fill=True)))
