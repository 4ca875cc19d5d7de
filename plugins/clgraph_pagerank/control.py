"""Running steps in batches. The device decides when to stop, and later steps then do nothing."""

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
GPU_STEPS_PER_WAIT = 16


class Outcome(NamedTuple):
    """The first fields of each kernel file's `control_t`."""

    stopped: int
    steps: int
    change: float


def read_outcome(job: Job, control: Buffer, dtype: np.dtype[Any]) -> Outcome:
    return Outcome(*struct.unpack_from(f"=II{dtype.char}", job.download(control).data))


def run_until_stopped(
    job: Job,
    control: Buffer,
    dtype: np.dtype[Any],
    step: Callable[[], None],
    if_stopped: Callable[[], None],
    per_wait: int,
    most: int,
) -> Outcome:
    """Launch up to `most` steps. `if_stopped` launches the kernel that ends a finished run."""
    while True:
        for _ in range(min(per_wait, most)):
            step()
        most -= per_wait
        if_stopped()
        if (outcome := read_outcome(job, control, dtype)).stopped:
            return outcome
