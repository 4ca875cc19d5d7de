"""Which variant `auto` runs: the algorithm's own choice, unless another expects to be faster."""

import math
import time
import warnings
from collections.abc import Set
from typing import Any

from clgraph.engine.model import Algorithm, Estimate, Variant
from clgraph.engine.registry import registry
from clgraph.errors import ClgraphWarning
from clgraph.runtime.device import Device


def choose_variant(
    algorithm: Algorithm[Any, Any, Any], data: Any, options: Any, device: Device, tuned: Set[str]
) -> tuple[Variant, str, float]:
    """Return the variant, the reason for it, and the seconds that the choice took.

    `tuned` names the tunables that the user has set. Only a variant that has them all may win.
    """
    known, auto = registry(), algorithm.auto
    able = [v for v in known.variants_of(algorithm.name).values() if tuned <= v.tunables.keys()]
    if callable(auto) and tuned and len(able) == 1:
        return able[0], f"it is the one that {' and '.join(tuned)} tunes", 0.0
    start = time.perf_counter()
    best, reason, seconds = own_choice(algorithm, data, options, device)

    rivals = [variant for variant in able if variant.estimate and variant is not best]
    if not rivals and not callable(auto):
        return best, reason, 0.0
    if rivals and seconds is None and (own := _estimate(best, data, options, device)):
        seconds = own.seconds
    least = math.inf if seconds is None else seconds
    for rival in rivals:
        if (offer := _estimate(rival, data, options, device)) and offer.seconds < least:
            best, least = rival, offer.seconds
            reason = offer.reason or "it has the lowest estimate of its time"
    return best, reason, time.perf_counter() - start


def own_choice(
    algorithm: Algorithm[Any, Any, Any], data: Any, options: Any, device: Device
) -> tuple[Variant, str, float | None]:
    """Return the variant that the algorithm itself names, its reason, and maybe its estimate."""
    if not callable(algorithm.auto):
        return registry().default_variant(algorithm.name, algorithm.auto), "", None
    name, reason, *expected = algorithm.auto(data, options, device)
    return registry().default_variant(algorithm.name, name), reason, next(iter(expected), None)


def _estimate(variant: Variant, data: Any, options: Any, device: Device) -> Estimate | None:
    """A faulty estimate rules out its own variant, and does not stop the run."""
    if variant.estimate is None:
        return None
    try:
        offer = variant.estimate(data, options, device)
        if offer is None or (isinstance(offer, Estimate) and offer.seconds >= 0):
            return offer
        fault = f"it returned {offer!r}, not an Estimate of zero seconds or more"
    except Exception as error:
        fault = repr(error)
    message = f"the estimate of the {variant.algorithm} variant {variant.name} failed: {fault}"
    warnings.warn(message, ClgraphWarning, stacklevel=5)
    return None
