"""Every installed algorithm and variant, by name."""

import warnings
from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from importlib.metadata import entry_points
from typing import Any, TypeVar

from clgraph.errors import ClgraphWarning, InputError
from clgraph.formats.format import Format
from clgraph.plugin.loading import Plugin, load_plugin
from clgraph.plugin.model import Algorithm, Variant
from clgraph.plugin.options import declared
from clgraph.text import unknown

T = TypeVar("T")


class Registry:
    """A name that two plugins claim stays with a built-in, and otherwise goes to neither."""

    def __init__(self, plugins: Iterable[Plugin]) -> None:
        self.plugins = sorted(plugins, key=lambda p: (not p.built_in, p.name, p.distribution))
        self._clashes: dict[str, str] = {}
        self.algorithms = self._settle(
            (_algorithm_key(item.name), item.name, plugin, item)
            for plugin in self.plugins
            for item in plugin.algorithms
        )
        self.variants = {
            name: self._settle(
                (_variant_key(name, item.name), item.name, plugin, item)
                for plugin in self.plugins
                for item in plugin.variants
                if item.algorithm == name and self._tunables_fit(plugin, item)
            )
            for name in self.algorithms
        }
        self.cluster_methods = self._settle(
            (f"the cluster method of {item.algorithm!r}", item.algorithm, plugin, item)
            for plugin in self.plugins
            for item in plugin.cluster_methods
        )
        self.formats = self._settle(
            (_format_key(item.name), item.name, plugin, item)
            for plugin in self.plugins
            for item in plugin.formats
        )
        for plugin in self.plugins:
            for name in sorted({v.algorithm for v in plugin.variants} - self.algorithms.keys()):
                plugin.problems.append(f"it has variants of {name!r}, which is not available")

    def algorithm(self, name: str) -> Algorithm[Any, Any, Any]:
        return self._find(self.algorithms, name, "algorithm", _algorithm_key(name))

    def variant(self, algorithm: str, name: str) -> Variant:
        key = _variant_key(algorithm, name)
        return self._find(self.variants[algorithm], name, f"{algorithm} variant", key)

    def format(self, name: str) -> Format:
        return self._find(self.formats, name, "format", _format_key(name))

    def _find(self, known: dict[str, T], name: str, kind: str, key: str) -> T:
        clash = self._clashes.get(key)
        if isinstance(name, str) and name in known:
            if clash:
                warnings.warn(clash, ClgraphWarning, stacklevel=4)
            return known[name]
        if clash:
            raise InputError(clash)
        message = unknown(kind, name, known)
        if broken := [plugin.name for plugin in self.plugins if plugin.problems]:
            message += f". `clgraph plugins` shows what is wrong with: {', '.join(broken)}"
        raise InputError(message)

    def _settle(self, claims: Iterable[tuple[str, str, Plugin, T]]) -> dict[str, T]:
        grouped: dict[tuple[str, str], list[tuple[Plugin, T]]] = defaultdict(list)
        for key, name, plugin, item in claims:
            grouped[key, name].append((plugin, item))
        settled = {}
        for (key, name), rivals in grouped.items():
            winners = rivals if len(rivals) == 1 else [r for r in rivals if r[0].built_in]
            if len(winners) == 1:
                settled[name] = winners[0][1]
            if len(rivals) > 1:
                names = " and by ".join(str(plugin) for plugin, _ in rivals)
                outcome = "the built-in keeps it" if name in settled else "none of them gets it"
                self._clashes[key] = f"name clash: {key} is defined by {names}; {outcome}"
                for loser in {p for p, _ in rivals if not (name in settled and p.built_in)}:
                    loser.problems.append(self._clashes[key])
        return settled

    def _tunables_fit(self, plugin: Plugin, variant: Variant) -> bool:
        algorithm = self.algorithms[variant.algorithm]
        taken = {*declared(algorithm.options), *declared(algorithm.input.options)}
        shared = sorted(taken & variant.tunables.keys())
        if shared:
            plugin.problems.append(
                f"name clash: {variant.name}'s tunable {shared[0]} is an option of {algorithm.name}"
            )
        return not shared


def _algorithm_key(name: str) -> str:
    return f"the algorithm {name!r}"


def _format_key(name: str) -> str:
    return f"the format {name!r}"


def _variant_key(algorithm: str, name: str) -> str:
    return f"the {algorithm} variant {name!r}"


@cache
def registry() -> Registry:
    return Registry(load_plugin(entry) for entry in entry_points(group="clgraph"))
