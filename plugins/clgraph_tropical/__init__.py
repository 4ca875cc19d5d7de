"""The (min, +) matrix product, and all-pairs shortest paths as its closure."""

from collections.abc import Iterator
from typing import Any

from clgraph.plugin import Algorithm, Variant, hookimpl
from clgraph_tropical import product, quadtree, row_major
from clgraph_tropical.product import MinplusResult, minplus

__all__ = ["MinplusResult", "minplus"]


@hookimpl
def clgraph_algorithms() -> Iterator[Algorithm[Any, Any, Any]]:
    yield product.ALGORITHM


@hookimpl
def clgraph_variants() -> Iterator[Variant]:
    yield from (product.VARIANT, row_major.VARIANT, quadtree.VARIANT)
