"""Every deliberate failure, and the one warning category."""


class ClgraphError(Exception):
    """The base of all failures that clgraph can explain. The command line exits with
    `exit_status`."""

    exit_status = 1


class InputError(ClgraphError, ValueError):
    """Raised when the data, a file or an option is not acceptable."""

    exit_status = 2


class DeviceError(ClgraphError):
    """Raised when the device that was asked for is missing or unusable."""

    exit_status = 2


class VerificationError(ClgraphError):
    """Raised when a result fails its algorithm's verifier."""


class ClgraphWarning(UserWarning):
    """Warns that the run went on, but not in the way that was expected."""


class CapacityError(ClgraphError):
    """The work does not fit. It is always also an InputError, or a DeviceError."""


class HostCapacityError(CapacityError, InputError):
    """The work does not fit in the host's memory."""


class DeviceCapacityError(CapacityError, DeviceError):
    """Raise it when the work does not fit the device. `auto` then tries another device."""


class NoFloat64Error(DeviceCapacityError):
    """Raised by `job.require_type` when the work needs float64 and the device lacks it."""
