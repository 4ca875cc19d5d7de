"""The rows that a graph was made from, and the tables of their columns."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from clgraph.arrays import Array

FORWARD, BOTH, BACKWARD, NEITHER = range(4)
"""The ways that a row may go."""

Columns: TypeAlias = dict[str, Any]
"""Each column is an array of NumPy's or of pandas'."""


class Table:
    """Holds named columns of one length. They are made when first used, so a run that needs none
    of them pays for none."""

    def __init__(self, make: Callable[[], Columns] = dict) -> None:
        self._make: Callable[[], Columns] | None = make
        self._columns: Columns = {}

    @property
    def columns(self) -> Columns:
        if (make := self._make) is not None:
            self._columns, self._make = make(), None
        return self._columns

    def take(self, rows: Array) -> "Table":
        """Return the rows at these indices, or those of a mask."""
        return Table(lambda: {name: column[rows] for name, column in self.columns.items()})

    def with_column(self, name: str, values: Any) -> "Table":
        return Table(lambda: self.columns | {name: values})

    def __getstate__(self) -> dict[str, Any]:
        return {"_make": None, "_columns": self.columns}


class Listed(NamedTuple):
    """Edges as rows list them, repeats included."""

    rows: Array
    sources: Array
    targets: Array
    weights: Array | None


@dataclass(frozen=True, eq=False)
class Rows:
    """Holds a table of edges as it was given, in its order and with its repeats."""

    sources: Array
    """Positions, as int32."""
    targets: Array
    table: Table
    """Every column but the two ends."""
    weights: Array | None = None
    """They are usually a column of the table too, and then share its memory."""
    weight_name: str | None = None
    ways: Array | None = None
    """Which way each row goes. None stands for FORWARD."""
    back_weights: Array | None = None
    """The weights of the ways back, if they differ from `weights`."""
    end_names: tuple[str, str] = ("source", "target")
    has_attributes: bool = False
    """Whether the columns are attributes, which an edge may lack. It then weighs 1."""

    def take(self, rows: Array) -> "Rows":
        arrays = ("sources", "targets", "weights", "ways", "back_weights")
        taken = {name: own[rows] for name in arrays if (own := getattr(self, name)) is not None}
        return replace(self, table=self.table.take(rows), **taken)

    def going_back(self, which: Array | bool) -> "Rows":
        """Return the rows, with some of them going both ways."""
        ways = np.full(len(self.sources), FORWARD, np.int8) if self.ways is None else self.ways
        return replace(self, ways=np.where(which, np.int8(BOTH), ways))

    def listed(self, directed: bool) -> Listed:
        """List the edges that the rows stand for. An undirected edge is listed one way only."""
        weights = None if self.weights is None else self.weights.astype(np.float64, copy=False)
        if self.ways is None:
            return Listed(np.arange(len(self.sources)), self.sources, self.targets, weights)
        adds_an_edge = self.back_weights is not None or directed & (self.sources != self.targets)
        there = np.flatnonzero(self.ways <= BOTH)
        back = np.flatnonzero((self.ways == BACKWARD) | ((self.ways == BOTH) & adds_an_edge))
        if weights is not None:
            back_weights = weights if self.back_weights is None else self.back_weights
            weights = np.append(weights[there], back_weights[back])
        return Listed(
            np.append(there, back),
            np.append(self.sources[there], self.targets[back]),
            np.append(self.targets[there], self.sources[back]),
            weights,
        )


def distinct_names(names: Iterable[str], taken: Iterable[str] = ("source", "target")) -> list[str]:
    """Return the names, with a number after any that is taken or repeated."""
    used, result = set(taken), []
    for name in names:
        unique, number = name, 0
        while unique in used:
            unique = f"{name}_{(number := number + 1)}"
        used.add(unique)
        result.append(unique)
    return result


def attribute_table(attributes: Mapping[Any, Sequence[Any]], taken: Iterable[str]) -> Table:
    """Make a table from lists of Python values, in which None is a missing one."""
    names = distinct_names(map(str, attributes), taken)
    return Table(lambda: dict(zip(names, map(typed_column, attributes.values()), strict=True)))


def attributes_of(elements: Sequence[Mapping[Any, Any]]) -> dict[Any, list[Any]]:
    """Turn a mapping for each element into a list for each name."""
    names: dict[Any, Any] = {}
    for element in elements:
        names.update(element)
    return {name: [element.get(name) for element in elements] for name in names}


def typed_column(values: Sequence[Any]) -> Any:
    """Return an array of the narrowest kind that holds these values. None is a missing value."""
    import pandas as pd

    kinds = set(map(type, values))
    gaps, kinds = type(None) in kinds, kinds - {type(None)}
    objects = np.fromiter(values, object, len(values))
    if kinds and kinds <= {bool, np.bool_}:
        return pd.array(objects, "boolean") if gaps else objects.astype(bool)
    if not kinds or kinds & {bool, np.bool_} or not all(issubclass(kind, Real) for kind in kinds):
        return objects
    try:
        if all(issubclass(kind, Integral) for kind in kinds):
            return pd.array(objects, "Int64") if gaps else objects.astype(np.int64)
        return objects.astype(np.float64)
    except (OverflowError, TypeError):  # A whole number of more than 64 bits.
        return objects


def column_of(series: Any) -> Any:
    """Return a copy of a pandas Series' cells, in a NumPy array if that can hold them."""
    plain = isinstance(series.dtype, np.dtype) and series.dtype.kind not in "mM"
    return series.to_numpy(copy=True) if plain else series.array.copy()


def missing(column: Any) -> Array:
    """Which cells of a column are empty."""
    import pandas as pd

    return np.asarray(pd.isna(column), bool)
