"""An algorithm's declared options as Typer parameters."""

import inspect
from collections.abc import Mapping
from typing import Annotated, Any

import typer

from clgraph.plugin.options import FLAG, Option


def parameter(option: Option, panel: str) -> inspect.Parameter:
    """Every value stays text, and None if absent: some can be read only once the data is loaded."""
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


def parsed(options: Mapping[str, Option], flags: Mapping[str, Any], data: Any) -> dict[str, Any]:
    """The values of those `options` that were given on the command line."""
    given = [name for name in options if flags[name] is not None and flags[name] != []]
    return {name: options[name].parse(flags[name], data) for name in given}
