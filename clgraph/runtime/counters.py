"""Counting what a run asks of its device. Unlike times, counts are the same on every machine."""

import operator
from dataclasses import dataclass, field, fields


@dataclass(slots=True)
class Counters:
    """Counts the launches, waits and transfers of a run. Every `Result` has one as `counters`."""

    launches: int = 0
    """Kernels that were launched."""
    waits: int = 0
    """Times that the host blocked until the device had finished something."""
    work_items: int = 0
    """Work-items over all launches, each rounded up to whole work-groups."""
    bytes_to_device: int = 0
    """Bytes handed to the device. Where memory is shared, they count although none is copied."""
    bytes_from_device: int = 0
    """Bytes that were handed back, likewise."""
    # Two Counters are equal if the fields above are, as they were before these were added.
    fills: int = field(default=0, compare=False)
    """Buffers that were filled with a value."""
    allocations: int = field(default=0, compare=False)
    """Buffers that were made, uploads included."""
    lone_rounds: int = field(default=0, compare=False)
    """Rounds that one work-group ran alone in a GPU shape, each in place of a launch."""

    def __add__(self, other: "Counters") -> "Counters":
        return Counters(*map(operator.add, _values(self), _values(other)))

    def __sub__(self, other: "Counters") -> "Counters":
        return Counters(*map(operator.sub, _values(self), _values(other)))


_values = operator.attrgetter(*(own.name for own in fields(Counters)))
