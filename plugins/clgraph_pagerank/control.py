"""Running steps in batches. The device decides when to stop, and later steps then do nothing."""

import math
import struct
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from clgraph.plugin import Buffer, Job

CONTROL_WORDS = 32
MOST_STEPS = 2**32 - 1
# In exact arithmetic the change shrinks at every step. After this many steps without a new low,
# rounding has stalled it.
STALLED_STEPS = 10
# A wait leaves a GPU idle, while a step that does nothing costs only its launches.
_FEWEST_PER_WAIT, _FIRST_PER_WAIT, _MOST_PER_WAIT = 4, 12, 32
_SHARE_OF_LEFT = 0.8


class Outcome(NamedTuple):
    """The first fields of each kernel file's `control_t`."""

    stopped: int
    steps: int
    change: float


def read_outcome(job: Job, control: Buffer, dtype: np.dtype[Any]) -> Outcome:
    return Outcome(*struct.unpack_from(f"=II{dtype.char}", job.download(control).data))


def steps_on_gpu(tolerance: float, last: Outcome | None) -> int:
    """Return how many steps to launch: most of those left if the change falls as it has so far."""
    if last is None:
        return _FIRST_PER_WAIT
    if not 0 < tolerance < last.change < 1:
        return _MOST_PER_WAIT
    left = last.steps * (math.log(tolerance) / math.log(last.change) - 1)
    return min(max(int(_SHARE_OF_LEFT * left), _FEWEST_PER_WAIT), _MOST_PER_WAIT)


def run_until_stopped(
    job: Job,
    control: Buffer,
    dtype: np.dtype[Any],
    step: Callable[[], None],
    if_stopped: Callable[[], None],
    per_wait: Callable[[Outcome | None], int],
    most: int,
) -> Outcome:
    """Launch up to `most` steps. `if_stopped` launches the kernel that ends a finished run."""
    outcome = None
    while True:
        for _ in range(steps := min(per_wait(outcome), most)):
            step()
        most -= steps
        if_stopped()
        if (outcome := read_outcome(job, control, dtype)).stopped:
            return outcome
