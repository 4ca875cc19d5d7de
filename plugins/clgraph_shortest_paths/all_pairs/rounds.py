"""The host's half of the GPU searches that go in rounds. rounds.cl describes them."""

from collections.abc import Callable

import numpy as np

from clgraph.plugin import Buffer, Job, hub_pieces

_PIECE = 64
_TALLY_WORDS = 4
# Enough work-groups to fill a compute unit.
_GROUPS_PER_UNIT = 16
_FEWEST_PER_READBACK, _MOST_PER_READBACK = 8, 64
# Between two readbacks, a queue may grow this many times before its work-items have to loop.
_GROWTH = 4
# No round follows more arcs than this, counted once per work-item, so that no launch runs long.
_MOST_ARCS_PER_ROUND = 2**30


def later_pieces(job: Job, offsets: Buffer) -> Buffer:
    """Return every piece of each hub but the first, as one 64-bit word each."""
    degrees = np.diff(job.download(offsets))
    (hubs,) = np.nonzero(degrees > _PIECE)
    return job.upload(hub_pieces(hubs, degrees[hubs], _PIECE, first=1).view(np.uint64))


def most_side_by_side(arcs: int) -> int:
    """Return how many work-items may each follow every arc in one round."""
    return max(_MOST_ARCS_PER_ROUND // max(arcs, 1), 1)


class Rounds:
    """Launches the rounds of one search after another. `state` is the kernels' `rounds_t`."""

    def __init__(self, job: Job, group: int, entries: int, items_per_entry: int = 1) -> None:
        self._job, self._per_entry = job, items_per_entry
        self._least = job.device.compute_units * group
        self.filling = _GROUPS_PER_UNIT * self._least
        """The work-items that fill the device."""
        self._most = min(self.filling, entries * items_per_entry)
        self.state = job.empty(3 * _TALLY_WORDS + 1, np.uint32)

    def reset(self) -> None:
        self._job.fill(self.state, 0)

    def run(
        self,
        launch: Callable[[int, int], None],
        first: int = 0,
        last: int = 2**31 - 1,
        check: Callable[[int], None] = lambda busy: None,
    ) -> int:
        """Call `launch(round, work_items)` until a queue is empty or round `last` has run.

        Return the last round that had work. `check` is called with that at each readback.
        """
        items, done = self._most, first
        while True:
            batch = min(_FEWEST_PER_READBACK + (done - first) // 4, _MOST_PER_READBACK)
            numbers = range(done, min(done + batch, last + 1))
            for number in numbers:
                launch(number, items)
            done = numbers.stop
            *tallies, busy = self._job.read(self.state)
            check(busy)
            size = tallies[done % 3 * _TALLY_WORDS]
            if size == 0 or done > last:
                return busy
            items = min(max(_GROWTH * size * self._per_entry, self._least), self._most)
