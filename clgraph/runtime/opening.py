"""A job for kernels that are not a variant's."""

from contextlib import AbstractContextManager

from clgraph.errors import DeviceError
from clgraph.runtime.device import Device, Shape
from clgraph.runtime.drivers.selection import select_device
from clgraph.runtime.job import Job, started


def open_job(
    device: str | int | Device | None = "auto", shape: Shape | None = None
) -> AbstractContextManager[Job]:
    """Open a `Job` in a `with` block, for kernels that are not a variant's.

    `device` is what `clgraph.run` takes. Nothing times or verifies the kernels.
    """
    chosen = device if isinstance(device, Device) else select_device(device)
    if chosen is None:
        raise DeviceError("kernels run on an OpenCL device, and not on the host")
    return started(chosen, shape)
