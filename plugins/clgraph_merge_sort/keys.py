"""The sort's input: an array, a .npy file, a column of text, or generated keys."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from clgraph import InputError, VerificationError
from clgraph.plugin import (
    Array,
    Case,
    Input,
    option,
    parse_settings,
    read_numbers,
    require_memory,
    spec_name,
)

PATTERNS = ("random", "sorted", "reversed", "equal", "few")
_TYPES = ("int32", "int64", "uint32", "uint64", "float32", "float64")
_MOST_KEYS = 2**31 - 2**17


@dataclass(frozen=True)
class _Reading:
    column: str | None = option(None, "The column of a text file to sort, by name or number.")
    sheet: str | None = option(None, "A workbook's sheet, by name or number.")


def generate(spec: str) -> Array:
    """Keys from a spec such as few:n=2^20,dtype=float32,distinct=16,seed=1."""
    settings = parse_settings(spec, {"n": int, "dtype": str, "distinct": int, "seed": int})
    count, name = settings.get("n", 2**20), settings.get("dtype", "int32")
    pattern, distinct, seed = spec_name(spec), settings.get("distinct", 16), settings.get("seed", 1)
    if name not in _TYPES or min(count, distinct - 1, seed) < 0:
        raise InputError(f"{spec}: dtype is one of {', '.join(_TYPES)}, and no number is negative")
    require_memory(16 * (count + distinct), spec)
    rng, dtype = np.random.default_rng(seed), np.dtype(name)
    size = {"few": distinct, "equal": 1}.get(str(pattern), count)
    if dtype.kind == "f":
        keys: Array = rng.standard_normal(size, dtype)
    else:
        keys = rng.integers(np.iinfo(dtype).min, np.iinfo(dtype).max, size, dtype, endpoint=True)
    if pattern in ("few", "equal"):
        keys = keys[rng.integers(0, size, count)]
    elif pattern != "random":
        keys.sort()
    return keys[::-1].copy() if pattern == "reversed" else keys


def _load(text: str, reading: _Reading) -> Array:
    if spec_name(text) not in PATTERNS or os.path.isfile(text):
        return _accept(read_numbers(text, reading.column, sheet=reading.sheet))
    if reading != _Reading():
        raise InputError(f"--column applies to text files, and --sheet to workbooks, not to {text}")
    return generate(text)


def _accept(data: Any) -> Array:
    if np.ma.is_masked(data):
        raise InputError("the keys have masked entries; fill or drop them first")
    try:
        keys = np.asarray(data)
    except ValueError as error:
        raise InputError(f"the keys must be a 1-D array of numbers: {error}") from None
    if keys.ndim != 1 or keys.dtype.kind not in "iuf" or keys.itemsize > 8:
        raise InputError(
            f"the keys must be a 1-D array of numbers, not {keys.dtype}{list(keys.shape)}"
        )
    if keys.dtype.kind == "f" and not isinstance(data, np.ndarray):
        keys = _unrounded(data, keys)
    if len(keys) > _MOST_KEYS:
        raise InputError(f"{len(keys):,} keys are too many: the limit is {_MOST_KEYS:,}")
    return np.require(keys, keys.dtype.newbyteorder("="), ["C", "A"])


def _unrounded(data: Any, floats: Array) -> Array:
    """Catch integers that NumPy or pandas rounded to floats. They do so beside a missing value, a
    fraction, or an integer that needs the other 64-bit type."""
    if (
        getattr(getattr(data, "dtype", None), "kind", None) == "f"
        or not (abs(floats) >= 2**53).any()
    ):
        return floats
    given = _as_given(data)
    lost = [key for key in given if isinstance(key, int) and float(key) != key]
    if all(isinstance(key, int) and key >= 0 for key in given):
        return np.array(given, np.uint64)
    if lost:
        raise InputError(
            f"the key {lost[0]} would be rounded, since no 64-bit type holds all the keys; "
            "drop the missing or fractional ones, or convert them all to floats"
        )
    return floats


def _as_given(data: Any) -> list[Any]:
    """Return the keys as Python's own numbers, which compare exactly."""
    items = data.to_pylist() if hasattr(data, "to_pylist") else data
    return [key.item() if isinstance(key, np.generic) else key for key in items]


def _verify_conversion(data: Any, keys: Array) -> None:
    if not isinstance(data, np.ndarray) and hasattr(data, "__iter__"):
        for given, key in zip(_as_given(data), keys.tolist(), strict=True):
            if key == key and given != key:
                raise VerificationError(f"the key {given} was converted to {key}")


def _cases(seed: int) -> Iterator[Case]:
    for count in (0, 1, 2, 257, 2**16 + 1):
        yield Case(
            f"{count} keys", generate(f"random:n={count},seed={seed}"), simulated=count == 257
        )
    for pattern in PATTERNS[1:]:
        yield Case(pattern, generate(f"{pattern}:n=3000,dtype=uint32"), {"order": True})
    specials = np.tile([np.nan, 0.0, -np.inf, -0.0, np.inf, -np.nan, 1e-40, -1], 5)
    for dtype in ("float32", "float64"):
        yield Case(f"special {dtype}", specials.astype(dtype), {"descending": True, "order": True})


KEYS = Input(
    name="keys",
    help=f"A .npy file, a column of text, or a spec such as random:n=2^22 ({', '.join(PATTERNS)}).",
    accept=_accept,
    load=_load,
    options=_Reading,
    cases=_cases,
    verify_conversion=_verify_conversion,
    describe=lambda keys: f"{len(keys):,} of {keys.dtype.name}",
)
