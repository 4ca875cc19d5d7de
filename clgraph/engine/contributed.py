"""Tunings that were measured on particular devices, and that a distribution ships.

An entry point of the group `clgraph.tunings` names a package that holds a `tunings.json`. That has
`format` (1) and `devices`, which gives values by device and then by algorithm/variant/shape.
"""

import json
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from clgraph.engine.registry import registry
from clgraph.errors import ClgraphError


def device_key(name: str, compute_units: int) -> str:
    """Return a device's key in `tunings.json`. Devices of different sizes can share a name."""
    return f"{name}, {compute_units} compute units"


@cache
def tunings() -> dict[str, dict[str, dict[str, Any]]]:
    found: dict[str, dict[str, dict[str, Any]]] = {}
    for package in registry().tuning_packages:
        spec = find_spec(package)  # The package itself is not imported.
        for folder in (spec and spec.submodule_search_locations) or ():
            path = Path(folder, "tunings.json")
            try:
                document = json.loads(path.read_bytes())
                found |= document["devices"] if document["format"] == 1 else {}
            except (OSError, ValueError, LookupError, TypeError) as error:
                raise ClgraphError(f"cannot read the tunings in {path}: {error}") from None
    return found
