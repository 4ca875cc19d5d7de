"""Floyd-Warshall by loops: the plain triple loop, and the four base cases on blocks."""

from collections.abc import Iterator

from clgraph.plugin import Algorithm, Variant, hookimpl
from clgraph_fw_loop import fw_loop
from clgraph_fw_loop.base_algorithm import (
    ALGORITHM,
    VARIANT,
    Blocks,
    FwBaseOptions,
    FwBaseResult,
    fw_base,
)
from clgraph_fw_loop.base_cases import BaseCases, Operands, Span, local_side

__all__ = ["BaseCases", "FwBaseResult", "Operands", "Span", "fw_base", "local_side"]


@hookimpl
def clgraph_algorithms() -> Iterator[Algorithm[Blocks, FwBaseOptions, FwBaseResult]]:
    yield ALGORITHM


@hookimpl
def clgraph_variants() -> Iterator[Variant]:
    yield from (fw_loop.VARIANT, VARIANT)
