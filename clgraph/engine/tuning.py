"""The values of a variant's tunables: the user's, or else this device's tuning, or the defaults."""

import tomllib
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from clgraph.engine import contributed
from clgraph.engine.model import Variant
from clgraph.engine.options import INTEGER, Option
from clgraph.errors import ClgraphError, InputError
from clgraph.runtime import tuning_store
from clgraph.runtime.device import Device, Shape


def resolved(
    variant: Variant, device: Device, shape: Shape, given: Mapping[str, Any]
) -> tuple[dict[str, int], str]:
    """Return the tunables' values, and a phrase that says where they come from."""
    if not variant.tunables:
        return {}, ""
    values, source = shipped(variant, device, shape)
    key = tuning_store.key(variant.algorithm, variant.name, shape)
    if given.keys() < values.keys() and (
        found := tuning_store.stored(device, key, declaration(variant))
    ):
        values, source = found, "from `clgraph tune`"
    return (values | _checked(variant, given), "as given") if given else (values, source)


def shipped(variant: Variant, device: Device, shape: Shape) -> tuple[dict[str, int], str]:
    values = {name: tunable.default for name, tunable in variant.tunables.items()}
    own = contributed.tunings().get(contributed.device_key(str(device), device.compute_units), {})
    found = own.get(tuning_store.key(variant.algorithm, variant.name, shape), {})
    if found.keys() == values.keys():  # Otherwise the variant has changed since.
        with suppress(InputError):
            return _checked(variant, found), "tuning that was contributed for this device"
    maker = f"{device.vendor} {device.platform}".lower()
    for entry in (
        _vendor_defaults(variant.defaults).get(variant.name, []) if variant.defaults else []
    ):
        if entry["shape"] == shape and entry["vendor"].lower() in maker:
            state = "measured" if entry["measured"] else "unmeasured"
            return values | _checked(
                variant, entry["values"]
            ), f"{state} defaults for {entry['vendor']}"
    return values, "defaults"


def declaration(variant: Variant) -> dict[str, list[int]]:
    return {name: [t.minimum, t.maximum] for name, t in variant.tunables.items()}


def _checked(variant: Variant, values: Mapping[str, Any]) -> dict[str, int]:
    limits = declaration(variant)
    return {
        name: Option(name, "", None, INTEGER, False, *limits[name]).check(value, None)
        for name, value in values.items()
    }


@cache
def _vendor_defaults(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text(encoding="utf-8"))
    except (OSError, ValueError) as error:
        raise ClgraphError(f"cannot read the defaults in {path}: {error}") from None
