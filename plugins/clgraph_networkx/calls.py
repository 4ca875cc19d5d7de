"""Reading a call to one of NetworkX's functions. Every call comes here, so it must be quick."""

import inspect
import re
from functools import cache
from typing import Any

import networkx as nx

from clgraph_networkx import known_parameters

NETWORKX_VERSION = tuple(int(number) for number in re.findall(r"\d+", nx.__version__)[:2])


def function_named(name: str) -> Any:
    return getattr(nx, name, None) or getattr(nx.community, name)


@cache
def _parameters(name: str) -> dict[str, Any]:
    parameters = inspect.signature(function_named(name).orig_func).parameters
    return {key: own.default for key, own in parameters.items()}


def arguments(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> dict[str, Any]:
    """Return every argument by its name, with the defaults."""
    defaults = _parameters(name)
    given = defaults | kwargs
    given.update(zip(defaults, args, strict=False))
    return given


@cache
def _known(name: str) -> frozenset[str]:
    return frozenset(known_parameters(name))


def unknown_argument(name: str, given: dict[str, Any]) -> str:
    """Return the reason to decline a call that sets a parameter of a later NetworkX, or "".

    NetworkX passes every default along, and a new parameter's default asks for nothing new.
    """
    for key in given.keys() - _known(name) - {"backend"}:
        value, default = given[key], _parameters(name).get(key, inspect.Parameter.empty)
        if value is not default and not (type(value) is type(default) and value == default):
            return f"this backend does not know the argument {key!r}"
    return ""


def known_arguments(name: str, given: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in given.items() if key in _known(name)}


def weight_of(name: str, given: dict[str, Any]) -> Any:
    if name == "hits":
        return "weight"
    return (
        given.get("distance")
        if name.endswith(("_centrality", "ego_graph")) and "distance" in given
        else given.get("weight")
    )


def is_view(graph: Any) -> bool:
    return hasattr(graph, "_graph") or type(graph._adj) is not dict
