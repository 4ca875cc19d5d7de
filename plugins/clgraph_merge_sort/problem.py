"""What the sort is asked and returns, its host reference, and its verifier."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from clgraph import VerificationError
from clgraph.plugin import Array, Result, option

_SHOWN = 5


@dataclass(frozen=True)
class SortOptions:
    """Holds the checked options of `sort`, as a variant gets them."""

    descending: bool = option(False, "Largest first. NaNs still go last.")
    order: bool = option(False, "Also return the stable permutation.")


@dataclass(eq=False)
class SortResult(Result):
    """The answer of `sort`: the sorted keys, and their permutation if it was asked for."""

    keys: Array
    order: Array | None = None
    """int64 positions, so that `input[order]` is `keys`. Equal keys keep their order."""

    def columns(self) -> dict[str, Array]:
        return {"key": self.keys} | ({} if self.order is None else {"order": self.order})

    def array(self) -> Array:
        return self.keys

    def answer(self) -> dict[str, Any]:
        return {"count": len(self.keys), "first": self.keys[:_SHOWN], "last": self.keys[-_SHOWN:]}

    def summary(self) -> dict[str, str]:
        return {end: ", ".join(map(str, self.answer()[end])) or "none" for end in ("first", "last")}


def _flipped(keys: Array, options: SortOptions) -> Array:
    """Keys whose ascending order is the one asked for. It is its own inverse."""
    return keys if not options.descending else -keys if keys.dtype.kind == "f" else ~keys


def reference(keys: Array, options: SortOptions) -> SortResult:
    if not options.order:
        return SortResult(_flipped(np.sort(_flipped(keys, options)), options))
    order = np.argsort(_flipped(keys, options), kind="stable").astype(np.int64, copy=False)
    return SortResult(keys[order], order)


def verify(keys: Array, options: SortOptions, result: SortResult) -> None:
    def same(a: Array, b: Array) -> Array:
        equal: Array = (a == b) | ((a != a) & (b != b))
        return equal

    found, order = result.keys, result.order
    if found.shape != keys.shape or found.dtype != keys.dtype:
        raise VerificationError(f"the keys came back as {found.dtype}{list(found.shape)}")
    expected = reference(keys, SortOptions(options.descending)).keys
    for place in np.flatnonzero(~same(found, expected))[:1]:
        raise VerificationError(f"key {place} is {expected[place]}, not {found[place]}")
    if not options.order:
        return
    if order is None or order.shape != keys.shape or ((order < 0) | (order >= len(keys))).any():
        raise VerificationError("the order is not one position for each key")
    for place in np.flatnonzero(~same(keys[order], found))[:1]:
        raise VerificationError(f"order[{place}] points at another key")
    # Strictly ascending among equal keys, which also makes it a permutation.
    for place in np.flatnonzero(same(found[1:], found[:-1]) & (order[1:] <= order[:-1]))[:1]:
        raise VerificationError(f"the equal keys at {place} and {place + 1} are out of input order")
