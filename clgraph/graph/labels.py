"""The user's names for vertices, and their positions in the graph's arrays."""

import operator
import re
import unicodedata
from collections.abc import Hashable, Sequence
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np

from clgraph.arrays import Array, as_words, frozen, on_all_cores, spans
from clgraph.errors import InputError
from clgraph.text import nearest_names

PLAIN_INTEGER = "0|-?[1-9][0-9]{0,19}"
# A whole number as a program writes a float: 2.0, R's 1e+05, or NumPy's 2.000e+00.
FLOAT_INTEGER = r"(?:0|-?[1-9][0-9]{0,15})\.0+|0\.0+e\+00|-?[1-9](?:\.[0-9]+)?e\+(?:0[0-9]|1[0-5])"


class Labels:
    """Distinct labels in the graph's order: a range, 64-bit integers, or any hashable objects."""

    _aliases: Sequence[str] = ()

    def __init__(self, values: range | Array) -> None:
        self._values = values

    def also_known_as(self, aliases: Sequence[str]) -> "Labels":
        """Give each vertex a second name, which finds it unless that is some vertex's label."""
        self._aliases = aliases
        return self

    def __len__(self) -> int:
        return len(self._values)

    @cached_property
    def array(self) -> Array:
        values = self._values
        if isinstance(values, range):
            values = np.arange(values.start, values.stop, dtype=np.int64)
        return frozen(values)

    def label(self, position: int) -> Any:
        value = self._values[position]
        return value.item() if isinstance(value, np.generic) else value

    def find(self, label: object) -> int | None:
        found = self._find_label(label)
        if found is None and self._aliases and isinstance(label, str):
            return self._alias_index.get(label)
        return found

    def _find_label(self, label: object) -> int | None:
        values = self._values
        if type(label) is int and isinstance(values, range):
            return self._find_integer(label)
        if isinstance(label, bool | np.bool_) and not self._objects:
            return None
        if isinstance(values, range) or self._ascending:
            if isinstance(label, float | np.floating) and float(label).is_integer():
                label = int(label)
            return self._find_integer(int(label)) if isinstance(label, Integral) else None
        try:
            return self._index.get(label)
        except TypeError:  # Unhashable, so not a label.
            return None

    def find_text(self, text: str) -> int | None:
        """Find a label as it is typed on a command line."""
        found = self.find(text)
        if found is None and re.fullmatch(PLAIN_INTEGER, text):
            return self.find(int(text))
        if found is None and "." in text and re.fullmatch(FLOAT_INTEGER, text):
            return self.find(float(text))
        for form in ("NFC", "NFD") if found is None and not text.isascii() else ():
            if (found := self.find(unicodedata.normalize(form, text))) is not None:
                break  # Systems differ in whether an accent is a character of its own.
        return found

    def position(self, label: object) -> int:
        found = self.find(label)
        if found is not None:
            return found
        if isinstance(label, np.generic):
            label = label.item()
        twin = self.find_text(str(label))
        if twin is not None:
            hint = f"did you mean {self.label(twin)!r}?"
        elif len(self) == 0:
            hint = "it has no vertices"
        elif self._is_in_a_gap(label):
            ends = f"from {self.array.min()} to {self.array.max()}"
            hint = f"the ids of its {len(self):,} vertices run {ends}, with gaps"
        else:
            shown = [repr(self.label(i)) for i in range(min(len(self), 3))]
            if len(self) > 3:
                shown += ["..."] * (len(self) > 4) + [repr(self.label(len(self) - 1))]
            hint = f"its vertices are {', '.join(shown)}"
        texts = (
            (own for own in self.array.tolist() if isinstance(own, str)) if self._objects else ()
        )
        near = nearest_names(label, texts) if twin is None else ""
        raise InputError(f"vertex {label!r} is not in the graph{near}; {hint}")

    def position_of_text(self, text: str) -> int:
        """Like `position`, for a label as it is typed on a command line."""
        found = self.find_text(text)
        typed = int(text) if re.fullmatch(PLAIN_INTEGER, text) and not self._objects else text
        return self.position(typed) if found is None else found

    def take(self, positions: Array) -> "Labels":
        """Return the labels at some distinct positions."""
        values = self._values
        labels = Labels(
            positions + values.start if isinstance(values, range) else values[positions]
        )
        return labels.also_known_as([self._aliases[i] for i in positions] if self._aliases else ())

    def positions(self, labels: Array) -> Array:
        """Return the position of each of `labels`. One that is not in the graph is an error."""
        values = self._values
        if labels.dtype.kind == "i" and isinstance(values, range):
            outside = (labels < values.start) | (labels >= values.stop)
            if not outside.any():
                return (labels.astype(np.int64) - values.start).astype(np.int32)
            self.position(labels[outside.argmax()])
        if len(labels) < 1000:
            return np.array([self.position(label) for label in labels.tolist()], np.int32)

        import pandas as pd

        index = pd.Index(self.array, dtype=self.array.dtype, tupleize_cols=False)
        found: Array = index.get_indexer(pd.Index(labels, dtype=labels.dtype, tupleize_cols=False))
        for place in np.flatnonzero(found < 0):
            found[place] = self.position(labels[place])
        return found.astype(np.int32)

    def _is_in_a_gap(self, label: object) -> bool:
        if self._objects or not re.fullmatch(PLAIN_INTEGER, str(label)):
            return False
        return int(self.array.min()) < int(str(label)) < int(self.array.max())

    def _find_integer(self, label: int) -> int | None:
        values = self._values
        if isinstance(values, range):
            return label - values.start if label in values else None
        if len(values) == 0 or not int(values[0]) <= label <= int(values[-1]):
            return None
        position = int(values.searchsorted(values.dtype.type(label)))
        return position if int(values[position]) == label else None

    @property
    def _objects(self) -> bool:
        return not isinstance(self._values, range) and self._values.dtype == object

    @cached_property
    def _ascending(self) -> bool:
        return not self._objects and bool((self.array[1:] > self.array[:-1]).all())

    @cached_property
    def _index(self) -> dict[Hashable, int]:
        return {label: position for position, label in enumerate(self.array.tolist())}

    @cached_property
    def _alias_index(self) -> dict[str, int]:
        return {alias: position for position, alias in enumerate(self._aliases)}


def label_array(values: Any, name: str) -> Array:
    """Return a column of labels as integers if they all are, and otherwise as Python objects."""
    if isinstance(values, np.ndarray) and hasattr(values, "mask") and np.ma.is_masked(values):
        raise InputError(f"{name} has masked entries; every vertex needs a label")
    if hasattr(values, "__array__"):
        array = np.asarray(values)
    elif isinstance(values, str | bytes) or not hasattr(values, "__iter__"):
        raise InputError(f"{name} must be a sequence of labels, not {type(values).__name__}")
    else:
        array = np.fromiter(values, object)
    if array.ndim != 1:
        raise InputError(f"{name} must have one dimension, not the shape {array.shape}")
    if array.dtype.kind in "iu":
        return array
    if array.dtype.kind == "f":
        _refuse_missing(np.isnan(array), name)
        whole = (np.abs(array) <= 2**53) & (array == np.floor(array))
        return array.astype(np.int64 if whole.all() else object)

    array = array.astype(object, copy=False)
    kinds = set(map(type, array))
    if bool not in kinds and all(issubclass(kind, Integral) for kind in kinds):
        low, high = (int(array.min()), int(array.max())) if len(array) else (0, 0)
        if low >= -(2**63) and high < 2**63:
            return array.astype(np.int64)
        return array.astype(np.uint64) if low >= 0 and high < 2**64 else array
    if not all(issubclass(kind, Hashable) for kind in kinds):
        raise InputError(f"{name} holds a label that cannot be hashed, such as a list")
    if kinds != {str}:
        import pandas as pd

        _refuse_missing(pd.isna(array), name)
    return array


def given_labels(vertices: int | Sequence[Hashable] | Array) -> Labels:
    """Make labels from a count, or from a list whose order is kept."""
    if isinstance(vertices, Integral):
        if int(vertices) < 0:
            raise InputError(f"vertices must not be negative, and is {vertices}")
        return Labels(range(int(vertices)))
    if isinstance(vertices, range) and vertices.step == 1:
        return Labels(vertices)
    array = label_array(vertices, "vertices")
    labels = Labels(array.astype(_common_type(array)))
    if not labels._ascending and len(labels._index) != len(labels):
        repeated = next(v for i, v in enumerate(array.tolist()) if labels._index[v] != i)
        raise InputError(f"vertices lists {repeated!r} more than once")
    return labels


def typed_labels(names: list[str]) -> Labels:
    """Make labels from a file's distinct texts, in order: integers if all are whole, or else
    text."""
    if all(re.fullmatch(PLAIN_INTEGER, name) for name in names):
        numbers = label_array([int(name) for name in names], "the labels")
        if numbers.dtype != object:
            return given_labels(numbers)
    elif all(re.fullmatch(f"{PLAIN_INTEGER}|{FLOAT_INTEGER}", name) for name in names):
        floats = np.array(names, np.float64)
        if are_exact_integers(floats) and len(np.unique(floats)) == len(floats):
            return given_labels(floats)
    return given_labels(names)


def are_exact_integers(floats: Array) -> bool:
    return bool(((np.abs(floats) < 2**53) & (floats == np.floor(floats))).all())


def factorize(
    sources: Array, targets: Array, overwrite: bool = False
) -> tuple[Labels, Array, Array]:
    """The labels that occur, in ascending order, and both columns as positions among them.

    With `overwrite`, the positions may take the columns' own memory.
    """
    dtype = _common_type(sources, targets)
    if dtype == np.int64 and len(sources):
        words = as_words(sources, targets) if overwrite else None
        columns = [sources, targets] if words is None else [words.view(np.int32)]
        low, high = int(min(c.min() for c in columns)), int(max(c.max() for c in columns))
        if high - low < min(8 * len(sources) + 2**16, 2**31):
            labels, coded = _factorize_compact(columns, low, high, overwrite)
            return (labels, coded[0], coded[1]) if words is None else (labels, sources, targets)
    both = np.concatenate([sources.astype(dtype, copy=False), targets.astype(dtype, copy=False)])
    if dtype.kind != "O":
        values, codes = np.unique(both, return_inverse=True)
    else:
        import pandas as pd

        codes, values = pd.factorize(both)
        try:
            order = values.argsort()
        except TypeError:  # Labels of mixed types keep the order in which they first occur.
            order = np.arange(len(values))
        values, codes = values[order], order.argsort()[codes]
    return Labels(values), codes[: len(sources)], codes[len(sources) :]


def _factorize_compact(
    columns: list[Array], low: int, high: int, overwrite: bool
) -> tuple[Labels, list[Array]]:
    """Ids with few gaps need no sort: a table over their range ranks them."""
    present = np.zeros(high - low + 1, np.bool_)
    coded = [
        end if overwrite and end.dtype == np.int32 else np.empty(len(end), np.int32)
        for end in columns
    ]
    pieces = [
        (end[span], codes[span])
        for end, codes in zip(columns, coded, strict=True)
        for span in spans(len(end), 1 << 17)
    ]

    def shifted(ids: Array) -> Array:
        places = ids.astype(np.int64)
        if low:
            places -= low
        return places

    def mark(piece: tuple[Array, Array]) -> None:
        present[shifted(piece[0])] = True

    def code(piece: tuple[Array, Array]) -> None:
        piece[1][:] = shifted(piece[0]) if gapless else rank.take(shifted(piece[0]), mode="clip")

    on_all_cores(mark, pieces)
    gapless, rank = bool(present.all()) and high < 2**63 - 1, np.cumsum(present, dtype=np.int32) - 1
    if not (gapless and low == 0 and all(map(operator.is_, columns, coded))):
        on_all_cores(code, pieces)
    values = range(low, high + 1) if gapless else np.flatnonzero(present) + low
    return Labels(values), coded


def _common_type(*columns: Array) -> np.dtype[Any]:
    """The type that holds every label exactly; NumPy would join int64 and uint64 as floats."""
    if any(column.dtype == object for column in columns):
        return np.dtype(object)
    if all(c.dtype != np.uint64 or int(c.max(initial=0)) < 2**63 for c in columns):
        return np.dtype(np.int64)
    return np.dtype(np.uint64 if all(int(c.min(initial=0)) >= 0 for c in columns) else object)


def _refuse_missing(missing: Array, name: str) -> None:
    if missing.any():
        raise InputError(f"{name}[{int(missing.argmax())}] is missing: every vertex needs a label")
