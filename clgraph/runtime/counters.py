"""Counting what a run asks of its device. Unlike times, counts are the same on every machine."""

from dataclasses import dataclass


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

    def __add__(self, other: "Counters") -> "Counters":
        return self._combined(other, 1)

    def __sub__(self, other: "Counters") -> "Counters":
        return self._combined(other, -1)

    def _combined(self, other: "Counters", sign: int) -> "Counters":
        return Counters(
            self.launches + sign * other.launches,
            self.waits + sign * other.waits,
            self.work_items + sign * other.work_items,
            self.bytes_to_device + sign * other.bytes_to_device,
            self.bytes_from_device + sign * other.bytes_from_device,
        )
