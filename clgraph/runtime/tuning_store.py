"""What `clgraph tune` found, in a JSON file for each device in the user's cache.

A file has `format` (1), `device` and `variants`. Each entry there has the `driver` and the tunables
(`declared`) that it was found with, and its `values`.
"""

import hashlib
import json
import os
import warnings
from functools import lru_cache
from pathlib import Path
from typing import Any

from clgraph.errors import ClgraphError, ClgraphWarning
from clgraph.files import write_whole
from clgraph.runtime import cache
from clgraph.runtime.device import Device

_FORMAT = 1


def key(algorithm: str, variant: str, shape: str) -> str:
    return f"{algorithm}/{variant}/{shape}"


def path_for(device: Device) -> Path:
    return _path(cache.folder(), str(device))


@lru_cache(maxsize=32)
def _path(folder: Path, device: str) -> Path:
    return folder / "tuning" / f"{hashlib.sha256(device.encode()).hexdigest()[:16]}.json"


def stored(device: Device, key: str, declared: dict[str, list[int]]) -> dict[str, int]:
    """The values found for a variant, if they still hold. `declared` has each tunable's limits."""
    entry = _entries(device).get(key)
    if entry is None:
        return {}
    try:
        if entry["driver"] != device.driver:
            fault = "is stale, since the driver has changed"
        elif entry["declared"] != declared:
            fault = "is stale, since the variant has changed"
        else:
            values = {name: entry["values"][name] for name in declared}
            if all(
                type(v) is int and declared[n][0] <= v <= declared[n][1] for n, v in values.items()
            ):
                return values
            fault = "is damaged"
    except (LookupError, TypeError):
        fault = "is damaged"
    _ignore(f"the tuning of {key} on {device} {fault}")
    return {}


def store(
    device: Device, key: str, declared: dict[str, list[int]], values: dict[str, int] | None
) -> None:
    """With no `values`, the variant goes back to its defaults."""
    with warnings.catch_warnings(action="ignore"):
        entries, path = dict(_entries(device)), path_for(device)
    entries[key] = {"driver": device.driver, "declared": declared, "values": values}
    if values is None:
        del entries[key]
    document = {"format": _FORMAT, "device": str(device), "variants": entries}
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ClgraphError(f"cannot write {path}: {error.strerror}") from None
    write_whole(path, json.dumps(document, indent=1).encode())


def _entries(device: Device) -> dict[str, Any]:
    path = path_for(device)
    if not os.access(path, os.F_OK):  # The usual case, in half the time of a failed stat.
        return {}
    try:
        status = path.stat()
    except OSError:
        return {}
    return _read(path, status.st_mtime_ns, status.st_size, status.st_ino)


@lru_cache(maxsize=32)
def _read(path: Path, *version: int) -> dict[str, Any]:
    try:
        document = json.loads(path.read_bytes())
        if document["format"] == _FORMAT:
            return dict(document["variants"].items())
        _ignore(f"the tuning in {path} is from another release")
    except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
        _ignore(f"the tuning in {path} is damaged")
    return {}


def _ignore(fault: str) -> None:
    message = f"{fault}, so the defaults are used; `clgraph tune` renews it"
    warnings.warn(message, ClgraphWarning, stacklevel=2)
