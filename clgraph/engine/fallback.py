"""What `auto` tries after its first choice has failed. What was asked for is never replaced."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from clgraph.engine.planning import Plan, plan, without_rivals
from clgraph.engine.registry import registry
from clgraph.errors import DeviceCapacityError, DeviceError
from clgraph.runtime.compiler import BuildError
from clgraph.runtime.drivers.selection import others_for, select_device


class BuiltInBuildError(BuildError, DeviceError):
    """Raised when a driver does not compile one of clgraph's own kernels. The driver is then at
    fault, and not a plugin's author."""

    exit_status = 1


def other_plans(
    name: str, data: Any, settings: dict[str, Any], failed: Plan | None, error: DeviceError
) -> Iterator[Callable[[], Plan | None]]:
    """Yield functions that each make another plan, the most promising first.

    Another device's tuned variant comes before a plainer variant on the same device. Work that is
    too large for every device does not go to the host, where it would take very long.
    """
    request = settings["device"]
    tried = select_device(request) if failed is None else failed.device
    if failed is not None:
        yield partial(without_rivals, failed, settings)
    others = list(others_for(request, tried))
    for device in filter(None, others):
        yield partial(plan, name, data, settings | {"device": device})
    if failed is not None and isinstance(error, BuildError) and settings["variant"] == "auto":
        for variant in reversed(registry().variants_of(name)):
            if variant != failed.variant and registry().is_built_in(name, variant):
                yield partial(plan, name, data, settings | {"device": tried, "variant": variant})
    if None in others and type(error) is not DeviceCapacityError:
        yield partial(plan, name, data, settings | {"device": "host"})
