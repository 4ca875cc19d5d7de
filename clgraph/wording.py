"""Messages in the caller's terms: flags on the command line, and parameters in Python.

The core's messages are written with flags, and those of algorithms with `parameters` in
backquotes. Each is translated where it leaves clgraph.
"""

import re
import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from clgraph.errors import ClgraphError, ClgraphWarning

on_command_line: ContextVar[bool] = ContextVar("on_command_line", default=False)

_SWITCHES = {"--undirected": "directed=False", "--no-header": "header=False"}
_SWITCHES |= {
    f"--{name.replace('_', '-')}": f"{name}=True"
    for name in ("directed", "header", "two_mode", "raw_labels", "weighted")
}
_WITH_TEXT = {"--input-format": "format", "--columns": "columns", "--sheet": "sheet"}
_WITH_TEXT |= {"--weight": "weight"}
# A flag's value is a format's name, or a list that has commas.
_VALUE = r"\w+,[\w,\[\]]+(?<!,)|[a-z]+(?:-[a-z]+)+|sif\b|lgl\b"
# The first two alternatives pass over the user's own text, and over commands.
_FLAG = re.compile(rf"""'[^'\s]*'|`[^`]*`|(?<![\w/.-])(--[a-z][a-z-]*)(?: ({_VALUE}))?""")


def parameter(name: str) -> str:
    """Spell an option's name as the caller would type it."""
    return f"--{name.replace('_', '-')}" if on_command_line.get() else name


def for_the_caller(text: str) -> str:
    """In Python, turn a message's flags into parameters. A subclass of str stays one."""
    return text if on_command_line.get() else type(text)(_FLAG.sub(_as_parameter, text))


def with_flags(text: str, names: Collection[str]) -> str:
    """On the command line, turn the `names` that a message has in backquotes into flags."""
    flags = names if on_command_line.get() else ()
    return re.sub(r"`(\w+)`", lambda own: parameter(own[1]) if own[1] in flags else own[0], text)


def warn(message: str, stacklevel: int) -> None:
    warnings.warn(str(for_the_caller(message)), ClgraphWarning, stacklevel=stacklevel + 1)


@contextmanager
def errors_for_the_caller(names: Collection[str] = ()) -> Iterator[None]:
    """Translate the message of an error that passes. `names` are the parameters that have flags."""
    try:
        yield
    except ClgraphError as error:
        if len(error.args) == 1 and isinstance(text := error.args[0], str):
            error.args = (for_the_caller(with_flags(text, names)),)
        raise


def _as_parameter(match: re.Match[str]) -> str:
    flag, value = match[1], match[2]
    if flag in _WITH_TEXT:
        return f'{_WITH_TEXT[flag]}="{value}"' if value else f"`{_WITH_TEXT[flag]}`"
    return match[0].replace(flag, _SWITCHES[flag]) if flag in _SWITCHES else match[0]
