"""A DataFrame's rows as edges."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from clgraph.arrays import Array
from clgraph.errors import InputError
from clgraph.graph.column_names import named_endpoints, weight_rank
from clgraph.graph.convert import Edges, from_columns, real_numbers
from clgraph.graph.directions import NO_DIRECTION, Direction, oriented
from clgraph.graph.roles import CHOOSE, SAMPLE_ROWS, Roles, Sample, find_roles, table_names
from clgraph.graph.rows import FORWARD, column_of
from clgraph.text import listed, unknown


def from_named_columns(
    frame: Any, source: Hashable, target: Hashable, weight: Hashable | None
) -> Edges:
    """Make edges from the columns that the caller names."""
    if not hasattr(frame, "columns"):
        raise InputError(f"from_pandas takes a DataFrame, not {type(frame).__name__}")
    for name in (source, target) if weight is None else (source, target, weight):
        if name not in frame.columns:
            raise InputError(unknown("column", name, map(str, frame.columns)))
    weights = None if weight is None else _weights(frame[weight])
    edges = from_columns(frame[source], frame[target], weights, None)
    others = [index for index, name in enumerate(frame.columns) if name not in (source, target)]
    samples = [Sample(i, str(frame.columns[i]), _first_cells(frame, i)) for i in others]
    likely = [own.name for own in samples if own.is_a_quantity or weight_rank(own.name)]
    if weight is None and likely:
        which = (
            f"column {likely[0]!r} was" if len(likely) == 1 else f"columns {listed(likely)} were"
        )
        edges = replace(edges, notes=(f"the {which} not used (else: weight={likely[0]!r})",))
    given = list(frame.columns)
    used = [given.index(name) for name in (source, target, weight) if name is not None]
    titles, names = [*map(repr, given)], table_names([*map(str, given)], used)
    roles = Roles(used[0], used[1], None if weight is None else used[2], None, titles, (), names)
    return _with_rows(replace(edges, columns=str(roles)), frame, roles)


def _with_rows(edges: Edges, frame: Any, roles: Roles) -> Edges:
    import pandas as pd

    # Since pandas 3, a shallow copy is safe from later changes to the caller's frame.
    others = frame.iloc[:, roles.others].copy(deep=int(pd.__version__.partition(".")[0]) < 3)
    names = [roles.names[index] for index in roles.others]
    weights = None if roles.weight is None else frame.iloc[:, roles.weight]
    if weights is not None:
        plain = isinstance(weights.dtype, np.dtype) and weights.dtype.kind in "iuf"
        weights = np.array(weights if plain else edges.weights)
    return roles.with_rows(
        edges, lambda: {name: column_of(others.iloc[:, i]) for i, name in enumerate(names)}, weights
    )


def from_frame(
    frame: Any, chosen: str | None = None, directed: bool | None = None, weight: str | None = None
) -> tuple[Edges, bool, str]:
    """Make edges from the columns that `find_roles` picks, as it does for a file. Also return
    whether they are undirected, and why, if a column says."""
    frame = with_its_index(frame)
    roles = roles_of(frame, chosen, directed, weight)
    sources, targets = (frame.iloc[:, index] for index in (roles.source, roles.target))
    weights = None if roles.weight is None else _weights(frame.iloc[:, roles.weight], CHOOSE)
    edges = _with_rows(from_columns(sources, targets, weights, None), frame, roles)
    edges, direction = replace(edges, notes=roles.notes, columns=str(roles)), roles.direction
    if direction is None:
        return edges, False, ""
    column = frame.iloc[:, direction.column]
    values = _weights(column, CHOOSE) if direction.kind == "costs" else _ways(column, direction)
    return oriented(edges, direction, values, f"the column {roles.titles[direction.column]}")


def with_its_index(frame: Any) -> Any:
    """If the index holds the edges' ends, as `groupby` and OSMnx leave them, make it columns."""
    levels = [str(name) for name in frame.index.names]
    indexed = named_endpoints(levels) or levels[:2] == ["u", "v"]
    return frame.reset_index(allow_duplicates=True) if indexed else frame


def roles_of(
    frame: Any, chosen: str | None = None, directed: bool | None = None, weight: str | None = None
) -> Roles:
    names = [str(name) for name in frame.columns]
    if (
        chosen is None
        and len(frame) == len(names) > 1
        and set(frame.index) == set(frame.columns)
        and _may_be_a_matrix(frame)
    ):
        raise InputError(
            "the rows and the columns have the same labels, so this may be a matrix; "
            "use Graph.from_dense, in which inf is no edge, or Graph.from_pandas"
        )
    if len(names) < 2:
        raise InputError("an edge needs two vertices, and there are fewer columns")
    cells = [_first_cells(frame, index) for index in range(len(names))]
    numbered = names == [str(index) for index in range(len(names))]
    return find_roles(None if numbered else names, cells, chosen, directed, weight)


def _may_be_a_matrix(frame: Any) -> bool:
    """Two or three rows with pandas' default labels are edges, unless the diagonal is zero."""
    default = len(frame) <= 3 and list(frame.columns) == list(range(len(frame)))
    return not default or all(frame.iat[index, index] == 0 for index in range(len(frame)))


def _first_cells(frame: Any, index: int) -> list[str]:
    column = frame.iloc[:SAMPLE_ROWS, index]
    return ["" if gone else str(cell) for cell, gone in zip(column, column.isna(), strict=True)]


def _weights(column: Any, advice: str = "") -> Array:
    try:
        return real_numbers(column, f"the column {column.name!r}")
    except InputError as error:
        raise InputError(f"{error}; {advice}" if advice else str(error)) from None


def _ways(column: Any, direction: Direction) -> Array:
    codes, values = column.factorize()
    meanings = [direction.ways.get(str(value).lower()) for value in values]
    if None in meanings:
        stranger = values[meanings.index(None)]
        raise InputError(f"{stranger!r} in the column {column.name!r} {NO_DIRECTION}")
    ways: Array = np.array([*meanings, FORWARD])[codes]  # A missing value has the code -1.
    return ways
