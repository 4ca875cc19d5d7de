"""Numbers as people write them: with a decimal comma, or with marks between the thousands."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from clgraph.arrays import Array
from clgraph.errors import InputError
from clgraph.io.arrow import matches, to_numpy
from clgraph.io.text.notation import DOUBTFUL_COMMA, NOTES, Clues, Notation

Blame: TypeAlias = Callable[[int, str], InputError]
"""Makes the error for a row and a cause."""

_LEAD = r"^[-+]?[1-9]\d{0,2}"
_GAPS = "['\u2019 \u00a0\u202f]"


def clues_in(values: Any) -> Clues:
    points = bool(matches(values, r"\.").any())
    if not matches(values, r",|\..*\.").any():
        return Clues(points=points)
    commas, doubtful = matches(values, ","), matches(values, _LEAD + r",\d{3}$")
    return Clues(
        points=points,
        decimal_commas=bool((commas & ~doubtful).any()),
        doubtful_row=int(doubtful.argmax()) if doubtful.any() else None,
        comma_groups=bool(matches(values, _LEAD + r"((,\d{3})+\.\d+|(,\d{3}){2,})$").any()),
        point_groups=bool(matches(values, _LEAD + r"((\.\d{3})+,\d+|(\.\d{3}){2,})$").any()),
    )


def with_points(values: Any, notation: Notation, error: Blame) -> Any:
    """The same numbers, spelled as Arrow reads them."""

    def refuse(wrong: Array, cause: str) -> None:
        for row in np.flatnonzero(wrong)[:1]:
            raise error(int(row), f"{values[int(row)].as_py()!r} {cause}")

    if notation == "0.5":
        return values
    plain = values
    if notation == "0,5":
        refuse(matches(values, r"\."), "has a point, and other numbers a comma")
    else:
        group, decimal = (f"[{mark}]" for mark in (notation[1], notation[-2]))
        sound = matches(values, rf"{_LEAD}({group}\d{{3}})+({decimal}\d*)?$")
        refuse(matches(values, group) & ~sound, f"is not written as {notation}, as others are")
        plain = pc.replace_substring(values, notation[1], "")
    return pc.replace_substring(plain, ",", ".")


def as_floats(plain: Any, typed: Any, error: Blame, what: str = "") -> Array:
    """Convert texts to floats. `typed` is how the user wrote them, for the error message."""
    with suppress(pa.ArrowInvalid):
        return to_numpy(plain.cast(pa.float64()))
    gapped = pc.match_substring_regex(plain, rf"{_LEAD}({_GAPS}\d{{3}})+(\.\d+)?$")
    plain = pc.if_else(gapped, pc.replace_substring_regex(plain, _GAPS, ""), plain)
    with suppress(pa.ArrowInvalid):
        return to_numpy(plain.cast(pa.float64()))
    row = _first_uncastable(plain, pa.float64())
    raise error(row, f"{what}{typed[row].as_py()!r} is not a number")


def loose_integers(values: Any, error: Blame) -> Array:
    """Read vertex numbers in a format that numbers its vertices, where 007 is 7."""
    digits = pc.utf8_ltrim(values, "+")
    for row in np.flatnonzero(~matches(digits, r"^-?\d{1,18}$"))[:1]:
        raise error(row, f"{values[int(row)].as_py()!r} is not a vertex number")
    return to_numpy(digits.cast(pa.int64()))


def loose_numbers(values: Any, error: Blame, notes: list[str], exact: bool = True) -> Array:
    """Read a whole column as floats. With `exact`, a column of integers becomes int64 instead."""
    clues = clues_in(values)
    if clues.in_doubt:
        assert clues.doubtful_row is not None
        raise error(clues.doubtful_row, f"{values[clues.doubtful_row].as_py()!r}: {DOUBTFUL_COMMA}")
    notes += NOTES[clues.notation]
    plain = pc.utf8_ltrim(with_points(values, clues.notation, error), "+")
    if not exact:
        return as_floats(plain, values, error)
    if matches(plain, r"^-?\d+$").all():
        for kind in (pa.int64(), pa.uint64()):
            with suppress(pa.ArrowInvalid):
                return to_numpy(plain.cast(kind))
        row = _first_uncastable(plain, pa.int64())
        raise error(row, f"{values[row].as_py()!r} does not fit 64 bits with the others")
    floats = as_floats(plain, values, error)
    for row in np.flatnonzero(matches(plain, r"^-?\d{16,20}$")).tolist():
        if int(plain[row].as_py()) != int(floats[row]):
            cause = "would be rounded, since other values are not whole numbers"
            raise error(row, f"{values[row].as_py()!r} {cause}")
    return floats


def _first_uncastable(values: Any, kind: Any) -> int:
    low, high = 0, len(values)
    while high - low > 1:
        middle = (low + high) // 2
        try:
            values[low:middle].cast(kind)
        except pa.ArrowInvalid:
            high = middle
        else:
            low = middle
    return low
