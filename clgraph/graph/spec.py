"""Generator specs: `name:key=value,key=value`."""

import math
import re
from collections.abc import Mapping
from typing import Any

from clgraph.errors import InputError
from clgraph.text import unknown

_SPEC = re.compile(r"([a-z][a-z0-9_-]+)(?::([^/\\]*))?")
_FLAGS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def spec_name(text: str) -> str | None:
    """Return the generator's name if `text` has the form of a spec, and otherwise None."""
    match = _SPEC.fullmatch(text.strip())
    return match.group(1) if match else None


def parse_settings(spec: str, types: Mapping[str, type]) -> dict[str, Any]:
    """Return the settings after a spec's colon, each converted to its type in `types`."""
    settings: dict[str, Any] = {}
    for item in filter(str.strip, spec.partition(":")[2].split(",")):
        key, equals, text = (part.strip() for part in item.partition("="))
        key = key.replace("-", "_")
        if key not in types:
            raise InputError(f"{spec}: {unknown('setting', key, types)}")
        if key in settings:
            raise InputError(f"{spec}: {key} is given twice")
        try:
            settings[key] = _convert(text if equals else "true", types[key])
        except (KeyError, ValueError, OverflowError):
            wanted = {bool: "true or false", int: "a whole number"}.get(types[key], "a number")
            raise InputError(f"{spec}: {key} must be {wanted}, not {text!r}") from None
    return settings


def _convert(text: str, kind: type) -> Any:
    if kind is bool:
        return _FLAGS[text.lower()]
    if kind is str:
        return text
    if re.fullmatch(r"[-+]?\d+", text):
        return kind(text)
    power = re.fullmatch(r"(\d{1,4})\^(\d{1,2})", text)
    number = int(power[1]) ** int(power[2]) if power else float(text)
    if not math.isfinite(number) or (kind is int and number != int(number)):
        raise ValueError(text)
    return kind(number)


def with_settings(spec: str, settings: Mapping[str, Any]) -> str:
    """Return `spec` with these settings, which replace any of the same names."""
    name, _, rest = spec.partition(":")
    items = {
        item.partition("=")[0].strip().replace("-", "_"): item for item in rest.split(",") if item
    }
    items |= {key: f"{key}={value}" for key, value in settings.items()}
    return f"{name}:{','.join(items.values())}"
