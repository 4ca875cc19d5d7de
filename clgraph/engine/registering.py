"""Algorithms, variants and formats that the running process declares, with no package."""

import pickle
from typing import Any, TypeAlias

from clgraph.engine.loading import Plugin, check_declarations
from clgraph.engine.model import Algorithm, Variant
from clgraph.engine.names import key_of
from clgraph.engine.registry import registry
from clgraph.errors import InputError
from clgraph.io.format import Format

Declaration: TypeAlias = Algorithm[Any, Any, Any] | Variant | Format

_registered: dict[str, Declaration] = {}


def register(*declarations: Declaration) -> None:
    """Make algorithms, variants and formats available in this process, as a plugin would.

    They can then be run, verified, compared and checked by name. Registering a name again replaces
    what was registered under it, so a notebook's cell can be edited and run again. A name that an
    installed plugin has is refused. If anything is refused, nothing is registered.
    """
    for item in declarations:
        if not isinstance(item, Algorithm | Variant | Format):
            raise InputError(
                f"register takes an Algorithm, a Variant or a Format, not {type(item).__name__}"
            )
    wanted = _registered | {key_of(item): item for item in declarations}
    plugin = _as_plugin(wanted)
    try:
        check_declarations(plugin.algorithms, plugin.variants, plugin.formats)
    except (TypeError, ValueError) as error:
        raise InputError(str(error)) from None
    if problems := registry().set_registered(plugin):
        registry().set_registered(_as_plugin(_registered))
        raise InputError(f"this cannot be registered: {'; '.join(problems)}")
    _registered.update(wanted)


def _as_plugin(declarations: dict[str, Declaration]) -> Plugin:
    items = list(declarations.values())
    return Plugin(
        name="registered",
        distribution="this process",
        version="",
        algorithms=[item for item in items if isinstance(item, Algorithm)],
        variants=[item for item in items if isinstance(item, Variant)],
        formats=[item for item in items if isinstance(item, Format)],
    )


def for_another_process() -> bytes:
    """Pickle what is registered, for `adopt`.

    A notebook's functions and classes cannot be imported elsewhere, so they are sent whole.
    """
    if not _registered:
        return b""
    import cloudpickle

    try:
        packed: bytes = cloudpickle.dumps(list(_registered.values()))
    except Exception as error:
        raise InputError(
            f"what is registered cannot be sent to another process: {error}. Its functions must "
            "not use a global variable that holds a job, a buffer or an open file"
        ) from error
    return packed


def adopt(packed: bytes) -> None:
    """Register what the parent process has."""
    if packed:
        register(*pickle.loads(packed))
