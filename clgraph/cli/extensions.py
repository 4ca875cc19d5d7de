"""The commands that plugins add, as entry points of the group `clgraph.commands`."""

from typing import Any

import typer
from typer.core import TyperGroup

from clgraph.cli.display import notice

# Plugins were free to use these names before clgraph did, so they keep them.
_LATER_COMMANDS = ("analyze",)


def _declared() -> Any:
    from importlib.metadata import entry_points

    return entry_points(group="clgraph.commands")


class Commands(TyperGroup):
    """Looks for a plugin's command only if no built-in one had the name first, or if help lists
    them all."""

    def list_commands(self, ctx: Any) -> list[str]:
        return list(dict.fromkeys([*super().list_commands(ctx), *sorted(_declared().names)]))

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        if cmd_name not in self.commands or cmd_name in _LATER_COMMANDS:
            for entry in _declared().select(name=cmd_name):
                try:
                    app = typer.Typer(add_completion=False)
                    app.command(cmd_name)(entry.load())
                    return typer.main.get_command(app)
                except Exception as error:
                    notice(f"the command {cmd_name} did not load: {type(error).__name__}: {error}")
        return super().get_command(ctx, cmd_name)
