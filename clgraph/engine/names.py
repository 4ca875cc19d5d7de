"""A built-in gives up a name that third parties were free to use before it took that name."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, TypeVar

from clgraph.engine.loading import Plugin
from clgraph.engine.model import Algorithm, Variant
from clgraph.io.format import Format

Named = TypeVar("Named", Algorithm, Variant, Format)  # type: ignore[type-arg]

RENAMED = "built-in-"
"""A built-in that has given way stays available, with this before its name."""


def algorithm_key(name: str) -> str:
    return f"the algorithm {name!r}"


def format_key(name: str) -> str:
    return f"the format {name!r}"


def variant_key(algorithm: str, name: str) -> str:
    return f"the {algorithm} variant {name!r}"


def key_of(item: Algorithm[Any, Any, Any] | Variant | Format) -> str:
    if isinstance(item, Variant):
        return variant_key(item.algorithm, item.name)
    return format_key(item.name) if isinstance(item, Format) else algorithm_key(item.name)


def make_way(loaded: Iterable[Plugin]) -> tuple[list[Plugin], dict[str, str]]:
    """Copy the plugins, built-ins first, and rename each newer built-in whose name is in use.

    Also return the notice to give when such a name is used, by the key of that name.
    """
    plugins = [replace(plugin, problems=[*plugin.problems], notices=[]) for plugin in loaded]
    plugins.sort(key=lambda plugin: (not plugin.built_in, plugin.name, plugin.distribution))
    users: dict[str, Plugin] = {}
    for plugin in (plugin for plugin in plugins if not plugin.built_in):
        keys = [*map(key_of, plugin.algorithms), *map(key_of, plugin.variants)]
        users |= dict.fromkeys([*keys, *map(key_of, plugin.formats)], plugin)
    notices: dict[str, str] = {}

    def renamed(item: Named) -> Named:
        if item.since == 1 or (key := key_of(item)) not in users:
            return item
        notices[key] = (
            f"{key} is that of {users[key]}, which keeps the name; "
            f"clgraph's own is {RENAMED}{item.name}"
        )
        users[key].notices.append(notices[key])
        return replace(item, name=RENAMED + item.name)

    built_ins = [plugin for plugin in plugins if plugin.built_in and users]
    for plugin in built_ins:
        plugin.algorithms = [renamed(algorithm) for algorithm in plugin.algorithms]
        plugin.formats = [renamed(format) for format in plugin.formats]
    for plugin in built_ins:
        plugin.variants = [
            replace(variant, algorithm=RENAMED + variant.algorithm)
            if algorithm_key(variant.algorithm) in notices
            else renamed(variant)
            for variant in plugin.variants
        ]
        plugin.cluster_methods = [
            replace(method, algorithm=RENAMED + method.algorithm)
            if algorithm_key(method.algorithm) in notices
            else method
            for method in plugin.cluster_methods
        ]
    return plugins, notices
