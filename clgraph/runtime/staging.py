"""Large copies to and from a device that has its own memory.

A GPU reads only pinned (page-locked) host memory by itself. From any other, the driver copies at a
fraction of the speed and holds up its caller. So a thread here passes each copy, piece by piece,
through two pinned buffers: it fills or empties one while the device works on the other. The copies
have a queue of their own, and so run beside kernels.
"""

from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

import numpy as np

from clgraph.arrays import Array, spans

# A smaller copy gains less than handing it to the thread costs.
LEAST_BYTES = 2**22
_SLOT_BYTES = 2**22


class Staging:
    """Runs copies in the order that they are given. The host's side of each is a flat array, or a
    block of a matrix, which lies in the device's memory row by row with no gaps."""

    def __init__(self, cl: Any, context: Any, device: Any) -> None:
        self._cl, self._copies = cl, cl.CommandQueue(context, device)
        self._thread = ThreadPoolExecutor(1, "clgraph transfers")
        # Mapping a buffer that the driver has allocated on the host is OpenCL's way to pin memory.
        pinned, both_ways = cl.mem_flags.ALLOC_HOST_PTR, cl.map_flags.READ | cl.map_flags.WRITE
        self._pinned = [cl.Buffer(context, pinned, _SLOT_BYTES) for _ in range(2)]
        self._slots = [
            cl.enqueue_map_buffer(self._copies, own, both_ways, 0, _SLOT_BYTES, np.uint8)[0]
            for own in self._pinned
        ]

    def send(self, memory: Any, block: Array) -> "Future[None]":
        return self._thread.submit(self._send, memory, block)

    def fetch(self, memory: Any, block: Array, after: Any) -> "Future[None]":
        """Start the copy once the event `after` is complete."""
        return self._thread.submit(self._fetch, memory, block, after)

    def _send(self, memory: Any, block: Array) -> None:
        running: list[Any] = []
        for offset, piece, slot in self._pieces(block):
            if len(running) == len(self._slots):
                running.pop(0).wait()
            slot[...] = piece
            running.append(self._copy(memory, slot, dst_offset=offset))
        self._cl.wait_for_events(running)

    def _fetch(self, memory: Any, block: Array, after: Any) -> None:
        after.wait()
        running: list[tuple[Any, Array, Array]] = []

        def unload_oldest() -> None:
            event, piece, slot = running.pop(0)
            event.wait()
            piece[...] = slot

        for offset, piece, slot in self._pieces(block):
            if len(running) == len(self._slots):
                unload_oldest()
            running.append((self._copy(slot, memory, src_offset=offset), piece, slot))
        while running:
            unload_oldest()

    def _copy(self, to: Any, source: Any, **offset: int) -> Any:
        event = self._cl.enqueue_copy(self._copies, to, source, is_blocking=False, **offset)
        self._copies.flush()
        return event

    def _pieces(self, block: Array) -> Iterator[tuple[int, Array, Array]]:
        """Yield each piece's offset on the device, the piece, and its place in a pinned buffer."""
        rows, cells = np.atleast_2d(block), _SLOT_BYTES // block.itemsize
        offset, turn = 0, 0
        for some_rows in spans(len(rows), max(cells // rows.shape[1], 1)):
            for columns in spans(rows.shape[1], cells):
                piece = rows[some_rows, columns]
                slot = self._slots[turn][: piece.nbytes].view(block.dtype).reshape(piece.shape)
                yield offset, piece, slot
                offset, turn = offset + piece.nbytes, 1 - turn
