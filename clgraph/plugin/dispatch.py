"""`clgraph.run`: from an algorithm's name and its data to a result."""

import time
import warnings
from typing import Any

from clgraph.errors import ClgraphError, ClgraphWarning, InputError, VerificationError
from clgraph.plugin.model import Tunable, Variant
from clgraph.plugin.options import INTEGER, Option, checked, declared
from clgraph.plugin.registry import registry
from clgraph.plugin.result import Result
from clgraph.runtime.device import Device, Shape
from clgraph.runtime.job import PHASES, started
from clgraph.runtime.selection import select
from clgraph.text import unknown

_COMPUTE_UNITS = Option("compute_units", "", None, INTEGER, optional=True, minimum=1)


def run(
    name: str,
    data: Any,
    device: str | int | Device | None = "auto",
    variant: str = "auto",
    verify: bool = False,
    tuned_for: Shape | None = None,
    *,
    compute_units: int | None = None,
    **options: Any,
) -> Any:
    """Run an algorithm, and return its Result.

    `device` is "auto", "gpu", "cpu", "host", a number from `clgraph devices` or part of a name.
    `tuned_for` forces the "cpu" or "gpu" kernel shape on any device. `options` are the algorithm's
    own, and the variant's tunables. With `verify`, a wrong result raises VerificationError.
    """
    algorithm = registry().algorithm(name)
    data = algorithm.input.accept(data)
    if tuned_for not in (None, "cpu", "gpu"):
        raise InputError(unknown("kernel shape", tuned_for, ("cpu", "gpu")))
    compute_units = _COMPUTE_UNITS.check(compute_units, data)
    own, tunables = declared(algorithm.options), all_tunables(name)
    for key in options.keys() - own.keys() - tunables.keys():
        raise InputError(unknown(f"{name} option", key, [*own, *tunables]))
    tuning = {key: options.pop(key) for key in tunables if key in options}
    settings = algorithm.complete(data, checked(algorithm.options, options, data))
    chosen = None if variant in ("auto", "reference") else registry().variant(name, variant)

    target = select("host" if (variant, device) == ("reference", "auto") else device)
    if target is None:
        needs = {"variant": chosen, "tuned_for": tuned_for, "compute_units": compute_units}
        for key in [key for key, value in {**needs, **tuning}.items() if value is not None]:
            raise InputError(f"{key} needs an OpenCL device; the host runs only the reference")
        start = time.perf_counter()
        result: Result = algorithm.reference(data, settings)
        result.timings = dict.fromkeys(PHASES, 0.0) | {"compute": time.perf_counter() - start}
        result.variant, result.device = "reference", "host"
    elif variant == "reference":
        raise InputError(f"the reference runs on the host, not on {target}")
    else:
        reason, auto = "", algorithm.auto
        if chosen is None:
            best, reason = (auto, "") if isinstance(auto, str) else auto(data, settings, target)
            chosen = registry().variant(name, best)
        result = _run_variant(chosen, data, settings, target, tuned_for, compute_units, tuning)
        result.reason = reason
    result.algorithm, result.seconds = name, sum(result.timings.values())

    with result.pending:
        try:
            if verify:
                algorithm.verify(data, settings, result)
        except VerificationError as error:
            where = f"{name} by {result.variant} on {result.device}"
            raise VerificationError(f"{where} gave a wrong result: {error}") from None
    result.verified = bool(verify)
    if result.shortfall:
        warnings.warn(result.shortfall, ClgraphWarning, stacklevel=2)
    return result


def all_tunables(algorithm: str) -> dict[str, dict[str, Tunable]]:
    """Each tunable's name, and its declaration in each variant that has it."""
    found: dict[str, dict[str, Tunable]] = {}
    for variant in registry().variants[algorithm].values():
        for name, tunable in variant.tunables.items():
            found.setdefault(name, {})[variant.name] = tunable
    return found


def _run_variant(
    variant: Variant,
    data: Any,
    settings: Any,
    device: Device,
    shape: Shape | None,
    compute_units: int | None,
    given: dict[str, Any],
) -> Result:
    for key in given.keys() - variant.tunables.keys():
        owners = " or ".join(all_tunables(variant.algorithm)[key])
        raise InputError(f"{key} tunes the variant {owners}, not {variant.name}")
    tuning = {}
    for key, tunable in variant.tunables.items():
        limits = Option(key, "", None, INTEGER, minimum=tunable.minimum, maximum=tunable.maximum)
        tuning[key] = limits.check(given[key], data) if key in given else tunable.default
    defines = {key.upper(): value for key, value in tuning.items() if variant.tunables[key].define}

    with started(device, shape, compute_units, tuning, defines) as job:
        result = variant.run(job, data, settings)
    if not isinstance(result, Result):
        raise ClgraphError(f"{variant.name} returned {type(result).__name__}, not a Result")
    result.variant, result.device, result.tuned_for = variant.name, str(device), job.shape
    result.timings, result.device_memory = job._timings, job._peak
    return result
