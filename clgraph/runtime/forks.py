"""Refusing OpenCL in a forked process. It has none of the driver's threads, and would hang."""

import os

from clgraph.errors import DeviceError

_owner: int | None = None


class ForkedError(DeviceError):
    """Raised in a process that was forked after the drivers had started."""


def note_drivers_started() -> None:
    global _owner
    _owner = _owner or os.getpid()


def require_own_drivers() -> None:
    if _owner is not None and _owner != os.getpid():
        raise ForkedError(
            "this process was forked after OpenCL had started, and drivers do not survive that; "
            'start it with spawn, as in multiprocessing.get_context("spawn"), or use device="host"'
        )
