"""Merge sort of 32- and 64-bit keys, with the stable permutation on request."""

from collections.abc import Iterator
from typing import Any

import clgraph
from clgraph.plugin import Algorithm, Array, Demand, Effort, Rate, Variant, Workload, hookimpl
from clgraph_merge_sort import chunk, merge_path, rank_merge
from clgraph_merge_sort.coding import KERNELS, Runs, sort_with
from clgraph_merge_sort.keys import KEYS
from clgraph_merge_sort.problem import SortOptions, SortResult, reference, verify

__all__ = ["Runs", "SortOptions", "SortResult", "sort", "sort_with"]

_PLAIN = (chunk.VARIANT.name, rank_merge.VARIANT.name)


def sort(
    keys: Any, *, descending: bool = False, order: bool = False, **settings: Any
) -> SortResult:
    """Sort a copy of a 1-D array on a device. `settings` go to `clgraph.run`."""
    result: SortResult = clgraph.run("sort", keys, descending=descending, order=order, **settings)
    return result


def _demand(keys: Array, *_: object) -> Demand:
    """The keys are read and written at least twice."""
    return Demand(4 * keys.nbytes, keys.nbytes)


@hookimpl
def clgraph_algorithms() -> Iterator[Algorithm[Array, SortOptions, SortResult]]:
    yield Algorithm(
        name="sort",
        summary="Merge sort of integers or floats.",
        input=KEYS,
        options=SortOptions,
        reference=reference,
        verify=verify,
        sample="random:n=2^22,dtype=int32,seed=1",
        auto=merge_path.VARIANT.name,
        suite=(
            Workload("random:n=2^19"),
            Workload("random:n=2^19,dtype=float32", {"descending": True}, _PLAIN),
            Workload("few:n=2^18,dtype=float64", {"order": True}, _PLAIN),
        ),
        rate=Rate("keys", lambda keys, *_: len(keys)),
        starter=KERNELS / "starter",
        function=sort,
        effort=lambda keys, _: Effort(2 * len(keys), 20, keys.nbytes, keys.nbytes),
        demand=_demand,
    )


@hookimpl
def clgraph_variants() -> Iterator[Variant]:
    yield from (chunk.VARIANT, rank_merge.VARIANT, merge_path.VARIANT)
