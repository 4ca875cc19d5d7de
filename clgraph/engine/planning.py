"""Planning a run: checking its options, and choosing its device, variant and tuning."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from clgraph.engine.choice import choose_variant, own_choice
from clgraph.engine.model import Input, Variant
from clgraph.engine.options import INTEGER, Option, checked, declared
from clgraph.engine.placement import choose_device
from clgraph.engine.registry import registry
from clgraph.engine.tuning import resolved
from clgraph.engine.verification import call_verifier
from clgraph.errors import (
    ClgraphWarning,
    InputError,
)
from clgraph.runtime.device import Device, Shape
from clgraph.runtime.tunable import Tunable
from clgraph.text import unknown

_COMPUTE_UNITS = Option("compute_units", "", None, INTEGER, optional=True, minimum=1)


@dataclass(frozen=True)
class Plan:
    """Describes a run that has been checked and decided, and not yet started."""

    algorithm: str
    data: Any
    options: Any
    device: Device | None
    """None is the host."""
    variant: str
    reason: str
    """Why `auto` chose the variant, where it had a choice."""
    tuned_for: Shape | None
    compute_units: int | None
    tuning: dict[str, int]
    tuning_source: str
    seconds: float
    """How long `auto` took to choose."""
    device_reason: str = ""
    """Why `auto` chose the device, where it had a choice."""


def take_keywords(name: str, settings: dict[str, Any]) -> dict[str, Any]:
    """Remove and return the settings that say how to convert an algorithm's data."""
    algorithm = registry().algorithm(name)
    given = [key for key in algorithm.input.keywords if key in settings]
    own = declared(algorithm.options).keys() | all_tunables(name).keys() if given else set()
    return {key: settings.pop(key) for key in given if key not in own}


def accepted(kind: Input[Any], given: Any, keywords: Mapping[str, Any], verify: bool) -> Any:
    """Verifiers see only the converted data, so the conversion is verified here."""
    data = kind.accept(kind.convert(given, **keywords) if keywords else given)
    if verify and data is not given:
        call_verifier(partial(kind.verify_conversion, **keywords), given, data)
    return data


def plan(name: str, data: Any, settings: Mapping[str, Any], **fields: Any) -> Plan:
    """Decide what `clgraph.run(name, data, **settings)` would do, without starting that run.

    Choosing the variant may itself use the device: an algorithm's `auto` may run short searches to
    learn the graph's shape, or time two variants on part of the work.

    `fields` set those fields of the algorithm's options that are not declared with `option`.
    """
    algorithm, options = registry().algorithm(name), dict(settings)
    device, variant = options.pop("device", "auto"), options.pop("variant", "auto")
    tuned_for, _ = options.pop("tuned_for", None), options.pop("verify", None)
    data = accepted(algorithm.input, data, take_keywords(name, options), verify=False)
    if tuned_for not in (None, "cpu", "gpu"):
        raise InputError(unknown("kernel shape", tuned_for, ("cpu", "gpu")))
    units = _COMPUTE_UNITS.check(options.pop("compute_units", None), data)
    chosen = None if variant in ("auto", "reference") else registry().variant(name, variant)
    tuning = _take_tunables(name, declared(algorithm.options), chosen, options)
    given: Any = checked(algorithm.options, options, data)
    complete = algorithm.complete(data, replace(given, **fields) if fields else given)

    device = "host" if (variant, device) == ("reference", "auto") else device
    target, why_there = choose_device(algorithm, data, complete, device)
    if target is None:
        needs = {"variant": chosen, "tuned_for": tuned_for, "compute_units": units}
        for key in [key for key, value in {**needs, **tuning}.items() if value is not None]:
            raise InputError(f"{key} needs an OpenCL device; the host runs only the reference")
        return Plan(name, data, complete, None, "reference", "", None, None, {}, "", 0)
    if variant == "reference":
        raise InputError(f"the reference runs on the host, not on {target}")
    reason, seconds = "", 0.0
    if chosen is None:
        chosen, reason, seconds = choose_variant(algorithm, data, complete, target, tuning.keys())
    for key in tuning.keys() - chosen.tunables.keys():
        owners = " or ".join(all_tunables(name)[key])
        raise InputError(f"{key} tunes the variant {owners}, not {chosen.name}")
    tuning, source = resolved(chosen, target, tuned_for or target.shape, tuning)
    how = (tuned_for, units, tuning, source)
    return Plan(name, data, complete, target, chosen.name, reason, *how, seconds, why_there)


def without_rivals(planned: Plan, settings: Mapping[str, Any]) -> Plan | None:
    """If `auto` chose a variant by its estimate, return a plan for the algorithm's own choice.

    An estimate cannot foresee every reason for which its variant will decline.
    """
    name, device = planned.algorithm, planned.device
    tuned = not all_tunables(name).keys().isdisjoint(settings)
    if device is None or tuned or settings.get("variant", "auto") != "auto":
        return None
    own = own_choice(registry().algorithm(name), planned.data, planned.options, device)[0]
    if own.name == planned.variant:
        return None
    tuning, source = resolved(own, device, planned.tuned_for or device.shape, {})
    reason = f"{planned.variant} could not run on this device"
    return replace(planned, variant=own.name, reason=reason, tuning=tuning, tuning_source=source)


def _take_tunables(
    algorithm: str, own: Mapping[str, Option], chosen: Variant | None, keywords: dict[str, Any]
) -> dict[str, Any]:
    """Remove from `keywords` those that are tunables, and leave the algorithm's `own` options."""
    tuning = {}
    # A variant that is older than an option of the same name keeps the name for its tunable.
    for key in chosen.tunables.keys() & own.keys() & keywords.keys() if chosen else ():
        message = f"{key} is taken as the variant's tunable, not as the option of {algorithm}"
        warnings.warn(message, ClgraphWarning, stacklevel=4)
        value = keywords.pop(key)  # The command line has parsed it by the option's type.
        tuning[key] = int(value) if isinstance(value, float) and value.is_integer() else value
    if others := [key for key in keywords if key not in own]:
        tunables = all_tunables(algorithm)
        for key in others:
            if key not in tunables:
                raise InputError(unknown(f"{algorithm} option", key, [*own, *tunables]))
            tuning[key] = keywords.pop(key)
    return tuning


def all_tunables(algorithm: str) -> dict[str, dict[str, Tunable]]:
    """Each tunable's name, and its declaration in each variant that has it."""
    found: dict[str, dict[str, Tunable]] = {}
    for variant in registry().variants_of(algorithm).values():
        for name, tunable in variant.tunables.items():
            found.setdefault(name, {})[variant.name] = tunable
    return found
