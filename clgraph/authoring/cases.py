"""Which cases `plugins check` runs, and whether a variant has taken enough of them."""

import copy
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from clgraph.arrays import aligned_copy
from clgraph.engine.model import Case
from clgraph.engine.options import checked
from clgraph.engine.registry import registry
from clgraph.graph.graph import Graph

# The checking process finds what its parent has registered here, in the folder made for it.
REGISTERED_FILE = "registered"
# An input with fewer vertices or elements than this says little about a kernel.
_TINY = 10
# A variant fails if it takes no more than one in this many of the other cases.
_ONE_IN = 6


def cases_of(name: str, seed: int, simulated: bool) -> list[Case]:
    algorithm = registry().algorithm(name)
    cases = list((algorithm.cases or algorithm.input.cases)(seed))
    if not cases:
        how: Any = checked(algorithm.input.options, {}, None)
        cases = [Case("the sample", algorithm.input.load(algorithm.sample, how))]
    if simulated and any(case.simulated for case in cases):
        return [case for case in cases if case.simulated]
    return cases


def with_wide_offsets(passed: Sequence[Case]) -> Case | None:
    """Return the largest sparse graph among the cases, stored as one of 2^31 arcs would be."""
    sparse = [case for case in passed if isinstance(case.data, Graph) and case.data.dense is None]
    if not sparse:
        return None
    case = max(sparse, key=lambda case: case.data.num_edges)
    graph, csr = copy.copy(case.data), case.data.outgoing
    graph._csr = replace(csr, offsets=aligned_copy(csr.offsets.astype(np.int64)))
    return replace(case, name=f"{case.name}, with 64-bit offsets", data=graph)


def takes_too_few(cases: Sequence[Case], passed: Sequence[Case]) -> bool:
    """Tiny cases do not count, unless there are no others."""
    if not all(map(_is_tiny, cases)):
        cases, passed = ([c for c in own if not _is_tiny(c)] for own in (cases, passed))
    return _ONE_IN * len(passed) <= len(cases)


def _is_tiny(case: Case) -> bool:
    if isinstance(case.data, Graph):
        return case.data.num_vertices < _TINY
    return isinstance(case.data, np.ndarray) and case.data.size < _TINY
