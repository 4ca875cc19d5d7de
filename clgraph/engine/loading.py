"""Loading one entry point, so that a fault in it cannot affect other plugins."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from importlib.metadata import EntryPoint
from typing import Any

import pluggy

from clgraph.engine import hookspecs
from clgraph.engine.api_version import API_VERSION
from clgraph.engine.cluster_model import ClusterBackend, ClusterMethod
from clgraph.engine.model import Algorithm, ComponentFinder, Variant
from clgraph.engine.options import declared, reserved_names
from clgraph.engine.tracebacks import where_raised
from clgraph.io.format import Format
from clgraph.runtime.tunable import Tunable
from clgraph.text import unknown

_DISTRIBUTION = "clgraph-opencl"
_HOOKS = [name for name in vars(hookspecs) if name.startswith("clgraph_")]
_NAME = re.compile(r"[a-z][a-z0-9]*(-[a-z0-9]+)*")
_RESERVED_NAMES = {"all", "auto", "reference"}
_RESERVED_OPTIONS = {
    *("compute_units", "data", "debug", "device", "format", "help", "input", "name", "output"),
    *("tuned_for", "variant", "verify", "raw_labels"),
    *("against", "algorithm", "baseline", "cluster", "full", "html", "inputs", "plan", "plot"),
    *("repeats", "save", "sweep", "threshold", "timeout"),
}


@dataclass(eq=False)
class Plugin:
    name: str
    distribution: str
    version: str
    algorithms: list[Algorithm[Any, Any, Any]] = field(default_factory=list)
    variants: list[Variant] = field(default_factory=list)
    formats: list[Format] = field(default_factory=list)
    cluster_methods: list[ClusterMethod] = field(default_factory=list)
    cluster_backends: list[ClusterBackend] = field(default_factory=list)
    component_finders: list[ComponentFinder] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)

    @property
    def built_in(self) -> bool:
        return self.distribution == _DISTRIBUTION

    def __str__(self) -> str:
        return f"{self.name} ({self.distribution})"


def load_plugin(entry: EntryPoint) -> Plugin:
    source = entry.dist
    plugin = Plugin(entry.name, source.name if source else "?", source.version if source else "?")
    stage = f"importing {entry.value}"
    try:
        module = entry.load()
        stage = "registering its hooks"
        manager = _register(module)
        stage = "calling clgraph_algorithms"
        algorithms = _collect(manager.hook.clgraph_algorithms(), Algorithm)
        stage = "calling clgraph_variants"
        variants = _collect(manager.hook.clgraph_variants(), Variant)
        stage = "calling clgraph_formats"
        formats = _collect(manager.hook.clgraph_formats(), Format)
        stage = "calling clgraph_cluster_methods"
        methods = _collect(manager.hook.clgraph_cluster_methods(), ClusterMethod)
        stage = "calling clgraph_cluster_backends"
        backends = _collect(manager.hook.clgraph_cluster_backends(), ClusterBackend)
        stage = "calling clgraph_component_finders"
        finders = _collect(manager.hook.clgraph_component_finders(), ComponentFinder)
        stage = "checking what it declares"
        check_declarations(algorithms, variants, formats)
    except (Exception, SystemExit) as error:
        plugin.problems.append(
            f"{stage} failed: {type(error).__name__}: {error}{where_raised(error)}"
        )
        if isinstance(error, ImportError) and (error.name or "").startswith("clgraph.plugin"):
            plugin.problems.append(f"it may need a plugin API later than version {API_VERSION}")
    else:
        plugin.algorithms, plugin.variants, plugin.formats = algorithms, variants, formats
        plugin.cluster_methods, plugin.cluster_backends = methods, backends
        plugin.component_finders = finders
    return plugin


def _register(module: Any) -> pluggy.PluginManager:
    manager = pluggy.PluginManager("clgraph")
    manager.add_hookspecs(hookspecs)
    manager.register(module)
    marked = [caller.name for caller in manager.get_hookcallers(module) or []]
    for name in marked:
        if name not in _HOOKS:
            raise TypeError(unknown("hook", name, _HOOKS))
    for name in _HOOKS:
        if hasattr(module, name) and name not in marked:
            raise TypeError(f"{name} lacks the @hookimpl decorator")
    if not marked:
        raise TypeError(f"it implements none of {', '.join(_HOOKS)}")
    return manager


def _collect(answers: Iterable[Any], kind: type) -> list[Any]:
    found = [item for answer in answers for item in ([answer] if type(answer) is kind else answer)]
    for item in found:
        if not isinstance(item, kind):
            raise TypeError(f"it gave {type(item).__name__}, where {kind.__name__} is expected")
    return found


def check_declarations(
    algorithms: Iterable[Algorithm[Any, Any, Any]],
    variants: Iterable[Variant],
    formats: Iterable[Format],
) -> None:
    for format in formats:
        check_name(format.name)
    for algorithm in algorithms:
        _check_algorithm(algorithm)
    for variant in variants:
        _check_variant(variant)


def _check_algorithm(algorithm: Algorithm[Any, Any, Any]) -> None:
    check_name(algorithm.name)
    if not algorithm.sample:
        raise ValueError(f"{algorithm.name} needs a `sample`, because its input has none")
    taken = _RESERVED_OPTIONS | reserved_names(algorithm.input.options)
    for name in declared(algorithm.options).keys() & taken:
        raise ValueError(f"the option name {name} is taken by clgraph itself")


def _check_variant(variant: Variant) -> None:
    check_name(variant.name)
    check_name(variant.algorithm)
    for name, tunable in variant.tunables.items():
        if not isinstance(tunable, Tunable):
            raise TypeError(f"the tunable {name} is not a Tunable")
        if name in _RESERVED_OPTIONS or not name.isidentifier():
            raise ValueError(f"a tunable cannot be called {name!r}")


def check_name(name: str) -> None:
    if not _NAME.fullmatch(name) or name in _RESERVED_NAMES:
        raise ValueError(
            f"{name!r} cannot be a name: use lower-case words joined by hyphens, "
            f"other than {', '.join(sorted(_RESERVED_NAMES))}"
        )
