"""What is known about one device."""

import os
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

Shape: TypeAlias = Literal["cpu", "gpu"]


@dataclass(frozen=True)
class Device:
    """Describes one OpenCL device. Sizes are in bytes, and `index` is its number in `clgraph
    devices`."""

    index: int
    name: str
    vendor: str
    type: Literal["gpu", "cpu", "accelerator", "simulator"]
    platform: str
    driver: str
    compute_units: int
    memory: int
    max_buffer: int
    local_memory: int
    max_group: int
    fp64: bool
    shared_memory: bool
    vector_width: int
    _handle: Any = field(repr=False, compare=False)
    core_cache: int = field(default=2**20, repr=False, compare=False)
    """The size of the largest cache that a CPU's core has to itself."""
    atomics64: bool = field(default=True, repr=False)
    """Whether it has atomic operations on 64 bits."""

    @property
    def shape(self) -> Shape:
        """The kernel shape that suits it."""
        return "cpu" if self.type == "cpu" else "gpu"

    def __hash__(self) -> int:
        """Every run looks its device up several times, and these two fields tell devices apart."""
        return hash((self.index, self.compute_units))

    def __str__(self) -> str:
        return self.name if self.platform in self.name else f"{self.name} ({self.platform})"


def identity(device: Device) -> str:
    """Return the text that keys a cached build or probe. It changes when the driver does."""
    handle = device._handle
    versions = (device.driver, handle.version, handle.platform.version)
    return "\n".join([str(device), *versions, os.environ.get("PYOPENCL_BUILD_OPTIONS", "")])
