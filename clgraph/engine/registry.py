"""Every installed algorithm and variant, by name."""

import threading
import warnings
from collections import defaultdict
from collections.abc import Iterable, Mapping, Set
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any, TypeVar

from clgraph.engine.cluster_model import ClusterBackend, ClusterMethod
from clgraph.engine.loading import Plugin, load_plugin
from clgraph.engine.model import Algorithm, Variant
from clgraph.engine.names import RENAMED, algorithm_key, format_key, make_way, variant_key
from clgraph.engine.options import reserved_names
from clgraph.errors import ClgraphWarning, InputError
from clgraph.io.format import Format
from clgraph.text import unknown

T = TypeVar("T")

_ONLY_FOR = "clgraph.for."


class Registry:
    """Finds what the installed plugins declare, by name.

    If two plugins claim one name, a built-in keeps it, and otherwise neither gets it. `make_way`
    has already renamed any built-in that came to its name later than the first release.

    A `deferred` plugin is loaded only when one of its algorithms is asked for, or a full list is.
    """

    def __init__(
        self, plugins: Iterable[Plugin], deferred: Mapping[EntryPoint, Set[str]] | None = None
    ) -> None:
        self._deferred, self._lock = dict(deferred or {}), threading.RLock()
        self._as_loaded: list[Plugin] = []
        self._complete: set[str | None] = set()
        self.tuning_packages: list[str] = []
        self._add(plugins)

    @property
    def plugins(self) -> list[Plugin]:
        return self._loaded_for(None)._plugins

    @property
    def algorithms(self) -> dict[str, Algorithm[Any, Any, Any]]:
        return self._loaded_for(None)._algorithms

    @property
    def variants(self) -> dict[str, dict[str, Variant]]:
        return self._loaded_for(None)._variants

    @property
    def cluster_methods(self) -> dict[str, ClusterMethod]:
        return self._loaded_for(None)._cluster_methods

    @property
    def cluster_backend(self) -> ClusterBackend:
        backends = self._loaded_for(None)._cluster_backends
        if not backends:
            raise InputError("no plugin can reach a cluster; `clgraph plugins` shows why")
        return backends[""]

    def algorithm(self, name: str) -> Algorithm[Any, Any, Any]:
        found = isinstance(name, str) and self.offers(name)
        known = self._algorithms if found else self.algorithms
        return self._find(known, name, "algorithm", algorithm_key(name))

    def offers(self, algorithm: str) -> bool:
        return algorithm in self._loaded_for(algorithm)._algorithms

    def variants_of(self, algorithm: str) -> dict[str, Variant]:
        return self._loaded_for(algorithm)._variants[algorithm]

    def runs_on_clusters(self, algorithm: str) -> bool:
        return algorithm in self._loaded_for(algorithm)._cluster_methods

    def variant(self, algorithm: str, name: str) -> Variant:
        key = variant_key(algorithm, name)
        return self._find(self.variants_of(algorithm), name, f"{algorithm} variant", key)

    def default_variant(self, algorithm: str, name: str | None) -> Variant:
        """The variant that an algorithm's `auto` names, or else the first of its own plugin."""
        variants = self.variants_of(algorithm)
        if name is not None:
            return variants.get(RENAMED + name) or self.variant(algorithm, name)
        owner = next(p for p in self._plugins if any(a.name == algorithm for a in p.algorithms))
        for variant in (*owner.variants, *variants.values()):
            if variants.get(variant.name) is variant:
                return variant
        raise InputError(f"{algorithm} has no variant for a device; it runs on the device host")

    def format(self, name: str) -> Format:
        return self._find(self.formats, name, "format", format_key(name))

    def set_registered(self, plugin: Plugin) -> list[str]:
        """Replace the plugin of this name and distribution, and return what is wrong with the new
        one. A name that it would take from a built-in counts as wrong."""
        with self._lock:
            self._loaded_for(None)
            self._as_loaded = [own for own in self._as_loaded if str(own) != str(plugin)]
            self._add([plugin] if plugin.algorithms or plugin.variants or plugin.formats else [])
            settled = [own for own in self._plugins if str(own) == str(plugin)]
            taken = [
                notice.partition(" is that of")[0] for own in settled for notice in own.notices
            ]
            problems = [problem for own in settled for problem in own.problems]
            return problems + [f"{key} is clgraph's own" for key in taken]

    def _loaded_for(self, algorithm: str | None) -> "Registry":
        """Load the deferred plugins of one algorithm, or for None all of them."""
        if algorithm in self._complete:
            return self
        with self._lock:
            due = [e for e, names in self._deferred.items() if algorithm in (None, *names)]
            if due:
                self._add([load_plugin(entry) for entry in due])
                for entry in due:
                    self._deferred.pop(entry, None)
            self._complete.add(algorithm)
        return self

    def _add(self, plugins: Iterable[Plugin]) -> None:
        """Settle every name again, because a plugin that has just loaded may claim one."""
        self._as_loaded += plugins
        self._plugins, self._notices = make_way(self._as_loaded)
        self._clashes: dict[str, str] = {}
        self._algorithms = self._settle(
            (algorithm_key(item.name), item.name, plugin, item)
            for plugin in self._plugins
            for item in plugin.algorithms
        )
        self._variants = {
            name: self._settle(
                (variant_key(name, item.name), item.name, plugin, item)
                for plugin in self._plugins
                for item in plugin.variants
                if item.algorithm == name and self._tunables_fit(plugin, item)
            )
            for name in self._algorithms
        }
        self._cluster_methods = self._settle(
            (f"the cluster method of {item.algorithm!r}", item.algorithm, plugin, item)
            for plugin in self._plugins
            for item in plugin.cluster_methods
        )
        self._cluster_backends = self._settle(
            ("the cluster backend", "", plugin, item)
            for plugin in self._plugins
            for item in plugin.cluster_backends
        )
        self.formats = self._settle(
            (format_key(item.name), item.name, plugin, item)
            for plugin in self._plugins
            for item in plugin.formats
        )
        self.built_in_formats = [f for p in self._plugins if p.built_in for f in p.formats]
        for plugin in self._plugins:
            for name in sorted({v.algorithm for v in plugin.variants} - self._algorithms.keys()):
                plugin.problems.append(f"it has variants of {name!r}, which is not available")

    def is_built_in(self, algorithm: str, variant: str) -> bool:
        """Whether clgraph itself brings this variant."""
        own = self.variants_of(algorithm)[variant]
        return any(item is own for p in self._plugins if p.built_in for item in p.variants)

    def _find(self, known: dict[str, T], name: str, kind: str, key: str) -> T:
        clash = self._clashes.get(key)
        if isinstance(name, str) and name in known:
            if notice := clash or self._notices.get(key):
                warnings.warn(notice, ClgraphWarning, stacklevel=4)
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
        algorithm = self._algorithms[variant.algorithm]
        taken = reserved_names(algorithm.options) | reserved_names(algorithm.input.options)
        shared = sorted(taken & variant.tunables.keys())
        if shared:
            plugin.problems.append(
                f"name clash: {variant.name}'s tunable {shared[0]} is an option of {algorithm.name}"
            )
        return not shared


def built_in_name(algorithm: str) -> str:
    """Return the name under which a built-in algorithm runs. That is its own, unless a third party
    had it first."""
    known = registry()
    known.offers(algorithm)
    return RENAMED + algorithm if algorithm_key(algorithm) in known._notices else algorithm


@cache
def registry() -> Registry:
    """A plugin that is listed in groups `clgraph.for.ALGORITHM` waits for one of those. One that is
    only in the group `clgraph` is loaded at once."""
    found, algorithms = entry_points(), defaultdict[tuple[str, str], set[str]](set)
    entries = {(entry.name, entry.value): entry for entry in found.select(group="clgraph")}
    for group in sorted(group for group in found.groups if group.startswith(_ONLY_FOR)):
        for entry in found.select(group=group):
            entries.setdefault((entry.name, entry.value), entry)
            algorithms[entry.name, entry.value].add(group.removeprefix(_ONLY_FOR))
    at_once = [load_plugin(entry) for key, entry in entries.items() if key not in algorithms]
    known = Registry(at_once, {entries[key]: algorithms[key] for key in sorted(algorithms)})
    known.tuning_packages = [entry.value for entry in found.select(group="clgraph.tunings")]
    return known
