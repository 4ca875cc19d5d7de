"""The edges and distances from which predecessors are worked out, in the kernels' types."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from clgraph.plugin import Array, Buffer, Job
from clgraph_shortest_paths.integers import Units


@dataclass(frozen=True)
class Values:
    """Sends distances of `dtype` to a device. One without float64 gets those as 64-bit integers, in
    the `units` in which it has found them."""

    job: Job
    dtype: np.dtype[Any]
    units: Units | None

    @property
    def defines(self) -> dict[str, Any]:
        return {"INTEGERS": 1} if self.units else self.job.value_defines(self.dtype)

    @property
    def cpu_kernels(self) -> bool:
        return self.job.shape == "cpu" and self.units is None

    def upload(self, values: Array) -> Buffer:
        return self.job.upload(self.units.encoded(values) if self.units else values)

    def arcs(self, matrix: Any) -> dict[str, Buffer]:
        """Upload the offsets, ends and weights of a SciPy matrix."""
        offsets, ends = matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32, copy=False)
        return {
            "offsets": self.job.upload(offsets),
            "ends": self.job.upload(ends),
            "weights": self.upload(matrix.data),
        }

    def rows(self, sources: Array, distances: Array) -> dict[str, Buffer | int]:
        """Upload a batch, by the names that BATCH_PARAMETERS gives it."""
        return {
            "sources": self.job.upload(sources),
            "rows": len(sources),
            "count": distances.shape[1],
            "distances": self.upload(distances),
        }
