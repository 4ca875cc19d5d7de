"""Numbers and names as people read them."""

import difflib
import re
from collections.abc import Iterable, Sequence

_UNITS = ("B", "KiB", "MiB", "GiB", "TiB", "PiB")
_MOST_NAMES_TO_COMPARE = 20_000
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f]")
_FORMULA = re.compile(r"'*(?![-+]\d+\.?\d*\Z)(?:\s*[-=+@]|[\t\r])")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(?:[,.'\u00a0\u202f]\d{3})+(?:[.,]\d+)?")


def size_text(size: float) -> str:
    """Format a number of bytes for a person to read, as in "1.5 GiB"."""
    for unit in _UNITS:
        if size < 1000 or unit == _UNITS[-1]:
            break
        size /= 1024
    return f"{size:.3g} {unit}"


def seconds_text(seconds: float) -> str:
    """Format a measured time, in milliseconds or in seconds."""
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:,.2f} s"


def duration_text(seconds: float) -> str:
    """Format an estimate, with no more digits than it deserves."""
    if seconds < 90:
        return f"{max(round(seconds), 1) if seconds < 20 else round(seconds / 5) * 5} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(items: Sequence[object], most: int = 12) -> str:
    """Join items with commas for a summary, and cut the list short after `most` of them."""
    more = f", ... ({len(items):,} in all)" if len(items) > most else ""
    return ", ".join(map(str, items[:most])) + more


def is_number(field: str) -> bool:
    """Whether a field is a number, with a decimal point or comma and maybe with thousands marks."""
    try:
        float(field.replace(",", "."))
    except ValueError:
        return _GROUPED.fullmatch(field) is not None
    return True


def printable(text: str) -> str:
    """Spell out control characters, so that a label cannot drive the terminal."""
    return _CONTROL.sub(lambda match: repr(match.group())[1:-1], text)


def not_a_formula(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run. A plain number is left alone.
    Such text gets one more if it has apostrophes already, so that `unguarded` can undo it."""
    return f"'{text}" if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    """Undo `not_a_formula`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def nearest_names(name: object, known: Iterable[str], most: int = 3) -> str:
    """Return " (did you mean ...?)" with the names nearest to a mistyped one, or ""."""
    wanted, names = str(name), list(known)
    close = [own for own in names if own.lower() == wanted.lower()]
    if len(names) > _MOST_NAMES_TO_COMPARE:  # One typo leaves the start or the end of a name.
        alike = (own for own in names if own[:2] == wanted[:2] or own[-2:] == wanted[-2:])
        names = sorted(alike, key=lambda own: len({*own} ^ {*wanted}))[:_MOST_NAMES_TO_COMPARE]
    close = close[:most] or difflib.get_close_matches(wanted, names, most)
    return f" (did you mean {' or '.join(map(repr, close))}?)" if close else ""


def unknown(kind: str, name: object, known: Iterable[str]) -> str:
    """Word the error for a name that is not among `known`, with the nearest match."""
    names = list(known)
    hint = nearest_names(name, names, most=1)
    return f"unknown {kind} {name!r}{hint}; choose from: {', '.join(names) or 'none'}"
