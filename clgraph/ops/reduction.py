"""A reduction over each vertex's arcs, cut into equal shares of work."""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from clgraph.arrays import ceil_div
from clgraph.errors import ClgraphError
from clgraph.ops.device_csr import DeviceCsr
from clgraph.runtime.buffer import Buffer
from clgraph.runtime.job import Job
from clgraph.runtime.program import Argument, Function

_WAYS = ("sum", "min", "max")
_CPU_SHARE = 16384
# The default of OPS_EDGES_PER_ITEM.
_GPU_EDGES_PER_ITEM = 4


class Reduction:
    """Runs `Operators.reduce_neighbours` many times, or on part of the graph at a time.

    It cuts the vertices and their arcs into `shares` equal runs. Entry s of `firsts` is the first
    vertex whose result share s finishes. A graph may keep a Reduction, with `job.kept`. If the
    kernel file defines OPS_EDGES_PER_ITEM, pass the same value as `edges_per_item`.
    """

    def __init__(
        self,
        job: Job,
        function: Function,
        arcs: DeviceCsr,
        dtype: DTypeLike,
        how: str = "sum",
        edges_per_item: int = _GPU_EDGES_PER_ITEM,
    ) -> None:
        if how not in _WAYS:
            raise ClgraphError(f"`how` must be sum, min or max, not {how!r}")
        self._function, self._count = function, arcs.offsets.size - 1
        self._lanes = 1 if job.shape == "cpu" else function._group
        size = _CPU_SHARE if job.shape == "cpu" else edges_per_item * self._lanes
        self.shares = ceil_div(self._count + arcs.targets.size, size)
        self.firsts = job.empty(self.shares + 1, np.uint32)
        find_firsts = function._made("find_firsts", "reduce_neighbours.cl")
        find_firsts(self.shares + 1, arcs.offsets, self._count, size, self.shares, self.firsts)
        self.share_size, self.carries = size, job.empty(self.shares, dtype)
        self._fixed: dict[str, Argument] = {
            "offsets": arcs.offsets,
            "targets": arcs.targets,
            "count": self._count,
            "share_size": size,
            "firsts": self.firsts,
            "how": _WAYS.index(how),
            "identity": _identity(np.dtype(dtype), how),
            "carries": self.carries,
            "carried_arcs": None if how == "sum" else job.empty(self.shares, arcs.offsets.dtype),
        }

    def run(
        self,
        results: Buffer,
        *arguments: Argument,
        shares: range | None = None,
        unless: Buffer | None = None,
        mask: Buffer | None = None,
        best_arcs: Buffer | None = None,
        add_carries: bool = True,
    ) -> None:
        """Run all the shares, or a range of them that follows those which have run already.

        It does not wait for the device. It does nothing if the first word of `unless` is not zero
        by the time that the device gets to it. `mask` is a bitset of the vertices to reduce, and
        `best_arcs` is as in `Operators.reduce_neighbours`.

        Without `add_carries` it saves a launch, and your next kernel must finish the rows that span
        shares. Row v lacks the `carries` from (offsets[v] + v) / `share_size` up to, and without,
        (offsets[v + 1] + v) / `share_size`.
        """
        function, shares = self._function, range(self.shares) if shares is None else shares
        reduce = function._kernel("reduce", "reduce_neighbours.cl", arguments)
        if results.size != self._count:
            raise ClgraphError(f"`results` needs {self._count:,} elements, not {results.size:,}")
        if any(results is argument for argument in arguments):
            raise ClgraphError(f"{function.name} cannot read the buffer that takes the results")
        if shares.step != 1 or not 0 <= shares.start <= shares.stop <= self.shares:
            raise ClgraphError(f"`shares` must be consecutive and below {self.shares:,}: {shares}")
        if mask is not None and mask.nbytes < 4 * ceil_div(self._count, 32):
            raise ClgraphError(f"`mask` needs a bit for each of the {self._count:,} vertices")
        if best_arcs is not None and self._fixed["carried_arcs"] is None:
            raise ClgraphError("`best_arcs` applies only to a minimum or a maximum")
        if best_arcs is not None and best_arcs.size != self._count:
            raise ClgraphError(f"`best_arcs` needs {self._count:,} elements")
        # In the order of the kernels' parameters, since the author's follow them.
        given = (results, *self._fixed.values(), best_arcs, mask, shares.start, unless)
        reduce(len(shares) * self._lanes, *given, *arguments)
        if self.shares > 1 and add_carries:
            function._kernels["add_carries"](len(shares), *given, shares.stop)


def _identity(dtype: np.dtype[Any], how: str) -> np.generic:
    """The value that changes no sum, minimum or maximum."""
    lowest, highest = -np.inf, np.inf
    if dtype.kind != "f":
        lowest, highest = np.iinfo(dtype).min, np.iinfo(dtype).max
    identity: np.generic = dtype.type({"sum": 0, "min": highest, "max": lowest}[how])
    return identity
