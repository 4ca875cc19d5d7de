"""An algorithm's declared options as Typer parameters."""

import inspect
from collections.abc import Callable, Mapping
from typing import Annotated, Any

import typer

from clgraph.engine.model import Algorithm
from clgraph.engine.options import FLAG, INTEGER, Option, declared
from clgraph.engine.planning import all_tunables
from clgraph.engine.registry import registry


def _parameter(option: Option, panel: str) -> inspect.Parameter:
    """Make a flag whose value stays text, or None, since some values need the data to be parsed."""
    flag, help = "--" + option.name.replace("_", "-"), option.help
    kind: Any = list[str] if option.converter.repeatable else str
    if option.converter is FLAG:
        kind = bool
        if option.default is not False:
            flag += f"/--no-{flag[2:]}"
    if option.default is not None and option.default is not False:
        help += f" Default: {option.default}."
    info = typer.Option(
        flag,
        help=help,
        metavar=option.converter.metavar or None,
        show_default=False,
        rich_help_panel=panel,
    )
    annotation = Annotated[kind | None, info]
    return inspect.Parameter(
        option.name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )


def take_algorithm(words: list[str]) -> Algorithm[Any, Any, Any] | None:
    """Remove the algorithm's name from a command line. Flags may come before it."""
    if words and not words[0].startswith("-"):
        name = words[0]
    else:
        name = next((word for word in words if registry().offers(word)), "")
    if not name:
        return None
    words.remove(name)
    return registry().algorithm(name)


def flag_groups(algorithm: Algorithm[Any, Any, Any] | None) -> list[dict[str, Option]]:
    """Return the algorithm's own options, those for reading its input, and its tunables."""
    if algorithm is None:
        return [{}, {}, {}]
    tunables = {}
    for name, owners in all_tunables(algorithm.name).items():
        helps = (f"{variant}: {t.help} Default: {t.default}." for variant, t in owners.items())
        tunables[name] = Option(name, " ".join(helps), None, INTEGER)
    own, reading = declared(algorithm.options), declared(algorithm.input.options)
    # A flag that is newer than a plugin's use of the same name gives way, or shares that flag.
    reading = {name: one for name, one in reading.items() if name not in own | tunables}
    return [own, reading, {name: one for name, one in tunables.items() if name not in own}]


def with_flags(
    command: Callable[..., None], algorithm: Algorithm[Any, Any, Any] | None, help: str
) -> typer.Typer:
    """Make a Typer app for `command`, with the algorithm's flags in place of its `**flags`."""
    panels = (algorithm.name if algorithm else "", "Reading", "Tuning")
    add_flags(command, dict(zip(panels, flag_groups(algorithm), strict=True)))
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)
    app.command(help=help)(command)
    return app


def add_flags(command: Callable[..., None], panels: Mapping[str, Mapping[str, Option]]) -> None:
    parameters = list(inspect.signature(command).parameters.values())[:-1]
    for panel, group in panels.items():
        parameters += [_parameter(option, panel) for option in group.values()]
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {p.name: p.annotation for p in parameters}


def given(options: Mapping[str, Option], flags: Mapping[str, Any]) -> dict[str, Any]:
    """Return the text of those `options` that are on the command line."""
    return {name: flags[name] for name in options if flags[name] is not None and flags[name] != []}


def parsed(options: Mapping[str, Option], flags: Mapping[str, Any], data: Any) -> dict[str, Any]:
    return {name: options[name].parse(text, data) for name, text in given(options, flags).items()}
