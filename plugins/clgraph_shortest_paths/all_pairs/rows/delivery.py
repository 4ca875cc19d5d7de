"""Bringing batches of rows to the host while the device searches for the next."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from clgraph.plugin import Array, Buffer, Job


class Delivery:
    """Lends kernels the memory for one batch after another.

    Where memory is shared, they write the result itself. Otherwise they write one buffer, which is
    reused, and whose copy to the host runs on until the next batch needs it.
    """

    def __init__(self, job: Job, most_cells: int) -> None:
        self._job, self._most_cells = job, most_cells
        self._buffer: Buffer | None = None
        self._copying = ExitStack()
        self.wait = None if job.device.shared_memory else self._copying.close
        """For `RowMethod.wait`."""

    @contextmanager
    def cells(self, rows: Array) -> Iterator[Buffer]:
        """Inside the block, launch the kernels that write every cell of these rows."""
        job = self._job
        if self.wait is None:
            with job.borrowed(rows, read=False) as lent:
                yield lent
            return
        self.wait()
        self._buffer = self._buffer or job.empty(self._most_cells, rows.dtype)
        yield self._buffer
        flat = rows.reshape(1, -1, copy=False)
        copier = self._copying.enter_context(job.copier(flat))
        copier.fetch(self._buffer, range(1), range(rows.size))
