"""Comparisons written in TOML. docs/comparing.md describes the format."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from clgraph.errors import InputError
from clgraph.measure.comparison import Comparison, Entrant
from clgraph.text import unknown

_FORMAT = 1
_PLAN = {"format": int, "title": str, "baseline": str, "compare": list}
_COMPARE: dict[str, Any] = {
    **dict.fromkeys(("inputs", "devices", "variants", "compute_units", "contenders"), list),
    **dict.fromkeys(("options", "reading", "sweep", "full"), dict),
    "algorithm": str,
    "tuned_for": str,
    "repeats": int,
    "timeout": int | float,
}
_CONTENDER = {"variant": str, "label": str, "options": dict, "compute_units": int}


def read_plan(path: Path, full: bool) -> tuple[list[Comparison], str | None, str | None]:
    """The comparisons, the title and the baseline. With `full`, each takes its larger sizes."""
    try:
        plan = tomllib.loads(path.read_text(encoding="utf-8-sig"))
        _check(plan, _PLAN, "compare")
        if plan.get("format", _FORMAT) != _FORMAT:
            raise InputError(f"it has format {plan['format']}, and this release reads {_FORMAT}")
        comparisons = [_comparison(table, path.parent, full) for table in plan["compare"]]
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None
    return comparisons, plan.get("title"), plan.get("baseline")


def _comparison(table: Any, folder: Path, full: bool) -> Comparison:
    _check(table, _COMPARE, "algorithm")
    larger = table.pop("full", {})
    _check(table | larger, _COMPARE, "algorithm")
    table |= larger if full else {}
    entrants = []
    for entry in table.pop("contenders", []):
        _check(entry, _CONTENDER, "variant")
        entrants.append(Entrant(settings=entry.pop("options", {}), **entry))
    for name, values in table.get("sweep", {}).items():
        if not isinstance(values, list):
            raise InputError(f"the sweep of {name} must be a list")
    # A file is looked for beside the plan first.
    inputs = [
        str(folder / t) if (folder / t).is_file() else t for t in map(str, table.pop("inputs", []))
    ]
    return Comparison(inputs=inputs, entrants=entrants, **table)


def _check(table: Any, kinds: Mapping[str, Any], required: str) -> None:
    if not isinstance(table, dict) or not table.get(required):
        raise InputError(f"a table lacks its `{required}`")
    for key, value in table.items():
        if key not in kinds:
            raise InputError(unknown("key", key, kinds))
        if not isinstance(value, kinds[key]):
            wanted = {list: "a list", dict: "a table", str: "text"}.get(kinds[key], "a number")
            raise InputError(f"{key} must be {wanted}, not {value!r}")
