"""Options are declared once, as dataclass fields; flags, help and checks all come from there."""

import dataclasses
import math
import types
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Annotated, Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

import numpy as np

from clgraph.errors import InputError
from clgraph.text import unknown
from clgraph.wording import parameter

O = TypeVar("O")  # noqa: E741


@dataclass(frozen=True)
class Converter:
    """Declares how to read an option of a custom type, as `Annotated[type, Converter(...)]`."""

    metavar: str
    """What `--help` shows in place of the value."""
    check: Callable[[Any, Any], Any]
    """Turns the caller's value and the data into what variants get, or raises InputError."""
    parse: Callable[[Any, Any], Any] = lambda text, data: text
    """Turns the command line's text and the data into a value that `check` takes."""
    repeatable: bool = False
    """Whether the flag may be given many times. `parse` then gets the list of texts."""


def option(
    default: Any,
    help: str,
    minimum: float | None = None,
    maximum: float | None = None,
    *,
    since: int = 1,
) -> Any:
    """Declare a dataclass field as an option, which becomes a keyword, a flag and a check.

    The field's type is bool, int, float, str, a Literal, or an Annotated type with a `Converter`.
    Any of these may be followed by `| None`. `since` is for built-ins, as in `Algorithm`.
    """
    metadata = {"help": help, "minimum": minimum, "maximum": maximum, "since": since}
    return dataclasses.field(default=default, metadata=metadata)


@dataclass(frozen=True)
class Option:
    name: str
    help: str
    default: Any
    converter: Converter
    optional: bool = False
    minimum: float | None = None
    maximum: float | None = None
    since: int = 1

    def check(self, value: Any, data: Any) -> Any:
        if value is None and self.optional:
            return None
        try:
            value = self.converter.check(value, data)
        except InputError as error:
            raise InputError(f"{parameter(self.name)}: {error}") from None
        if self.minimum is not None and value < self.minimum:
            raise InputError(f"{parameter(self.name)} must be at least {self.minimum}, not {value}")
        if self.maximum is not None and value > self.maximum:
            raise InputError(f"{parameter(self.name)} must be at most {self.maximum}, not {value}")
        return value

    def parse(self, text: Any, data: Any) -> Any:
        try:
            return self.converter.parse(text, data)
        except InputError as error:
            raise InputError(f"{parameter(self.name)}: {error}") from None


_declared: dict[type, dict[str, Option]] = {}


def declared(options: type) -> dict[str, Option]:
    """Return the options of a dataclass, or raise TypeError if one is declared wrongly."""
    if options not in _declared:
        _declared[options] = _read_fields(options)
    return _declared[options]


def reserved_names(options: type) -> set[str]:
    """Return the names of a dataclass's options that no plugin has ever been free to use."""
    return {name for name, own in declared(options).items() if own.since == 1}


def _read_fields(options: type) -> dict[str, Option]:
    hints = get_type_hints(options, include_extras=True)
    found = {}
    for field in dataclasses.fields(options):
        if "help" not in field.metadata:
            continue
        hint, optional = hints[field.name], False
        if get_origin(hint) in (Union, types.UnionType) and type(None) in get_args(hint):
            others = [arg for arg in get_args(hint) if arg is not type(None)]
            hint, optional = others[0] if len(others) == 1 else hint, True
        converter = _converter(field.name, hint)
        found[field.name] = Option(
            field.name,
            default=field.default,
            converter=converter,
            optional=optional,
            **field.metadata,
        )
    return found


def checked(options: type[O], values: Mapping[str, Any], data: Any) -> O:
    fields = declared(options)
    return options(**{name: fields[name].check(value, data) for name, value in values.items()})


def _converter(name: str, hint: Any) -> Converter:
    if get_origin(hint) is Annotated:
        for extra in get_args(hint):
            if isinstance(extra, Converter):
                return extra
    if get_origin(hint) is Literal:
        return _choice(get_args(hint))
    if hint in _PLAIN:
        return _PLAIN[hint]
    raise TypeError(f"the option {name} has the type {hint}, which needs a Converter")


def _choice(choices: tuple[str, ...]) -> Converter:
    def check(value: Any, data: Any) -> Any:
        if not isinstance(value, str) or value not in choices:
            raise InputError(unknown("value", value, choices))
        return value

    return Converter("|".join(choices), check)


def _plain(kind: type, accepted: Any, metavar: str, wanted: str) -> Converter:
    def check(value: Any, data: Any) -> Any:
        mistaken_flag = isinstance(value, bool) and kind is not bool
        if (
            not isinstance(value, accepted)
            or mistaken_flag
            or (kind is float and math.isnan(value))
        ):
            raise InputError(f"{value!r} is not {wanted}")
        return kind(value)

    def parse(text: Any, data: Any) -> Any:
        try:
            return kind(text)
        except ValueError:
            raise InputError(f"{text!r} is not {wanted}") from None

    return Converter(metavar, check, parse)


def _parse_flag(text: Any, data: Any) -> Any:
    return {"true": True, "false": False}.get(str(text).lower(), text)


FLAG = dataclasses.replace(_plain(bool, bool | np.bool_, "", "True or False"), parse=_parse_flag)
INTEGER = _plain(int, Integral, "N", "a whole number")
_PLAIN = {
    bool: FLAG,
    int: INTEGER,
    float: _plain(float, Real, "NUMBER", "a number"),
    str: _plain(str, str, "TEXT", "text"),
}
