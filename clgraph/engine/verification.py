"""Calling a verifier, and the default one, which compares a result with the reference's."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from clgraph.arrays import Array
from clgraph.engine.result import Result
from clgraph.errors import ClgraphError, VerificationError

# Floats agree within this share of their own size, plus this share of the column's median size.
_RELATIVE = 1e-4
_OF_MEDIAN = 1e-6


def call_verifier(verifier: Callable[..., object], *arguments: Any) -> None:
    """A verifier should raise VerificationError. One that returns False has failed too."""
    verdict = verifier(*arguments)
    is_boolean = isinstance(verdict, bool) or getattr(verdict, "dtype", None) == np.bool_
    if is_boolean and not np.asarray(verdict).all():
        raise VerificationError("its verifier returned False")


def compare_results(reference: Result, result: Result) -> None:
    """Raise VerificationError at the first place where `result` differs from `reference`.

    This is the check of an algorithm that has no `verify` of its own.
    """
    expected, found = _contents(reference), _contents(result)
    if not expected:
        raise ClgraphError(
            f"{result.algorithm} cannot be verified: give it a `verify`, or give its result "
            "`columns`, `array` or `answer`"
        )
    for name, values in expected.items():
        if name not in found:
            raise VerificationError(f"the result has no {name}")
        for fault in _differences(name, values, found[name], expected.get("vertex")):
            raise VerificationError(fault)


def _contents(result: Result) -> Mapping[str, Any]:
    """The fullest form of the answer that the result offers."""
    try:
        return result.columns()
    except NotImplementedError:
        pass
    try:
        return {"value": result.array()}
    except NotImplementedError:
        return result.answer()


def _differences(name: str, expected: Any, found: Any, labels: Array | None) -> Iterator[str]:
    expected, found = np.ma.asanyarray(expected), np.ma.asanyarray(found)
    if expected.shape != found.shape:
        yield f"{name} has the shape {found.shape}, and the reference's has {expected.shape}"
        return
    empty = np.ma.getmaskarray(expected)
    agree = (empty == np.ma.getmaskarray(found)) & (empty | _close(expected.data, found.data))
    for place in np.flatnonzero(~agree)[:1]:
        where = f" at index {place}" if expected.ndim else ""
        if labels is not None and labels.shape == expected.shape:
            where = f" of vertex {labels[place : place + 1].tolist()[0]!r}"
        values = (array.ravel()[place] for array in (found, expected))
        yield "the {}{} is {}, and the reference has {}".format(name, where, *values)


def _close(expected: Array, found: Array) -> Array:
    if expected.dtype.kind != "f" or found.dtype.kind not in "fiu":
        return np.asarray(expected == found)
    sizes = np.abs(expected[np.isfinite(expected)])
    noise = _OF_MEDIAN * float(np.median(sizes)) if sizes.size else 0.0
    return np.asarray(np.isclose(found, expected, _RELATIVE, noise, equal_nan=True))
