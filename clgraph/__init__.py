"""Graph algorithms as OpenCL plugins, on any vendor's GPU or CPU.

Names load on first use, so that importing the package (and `clgraph --help`) stays fast.
Type checkers read `__init__.pyi`, which also lists the built-in plugins' functions.
"""

from importlib import import_module
from typing import Any

from clgraph.errors import (
    ClgraphError,
    ClgraphWarning,
    DeviceError,
    InputError,
    VerificationError,
)
from clgraph.version import __version__

__all__ = [
    "ClgraphError",
    "ClgraphWarning",
    "Device",
    "DeviceError",
    "Graph",
    "InputError",
    "Result",
    "VerificationError",
    "__version__",
    "analyze",
    "compare",
    "devices",
    "free_layouts",
    "generate",
    "info",
    "kept_bytes",
    "read_graph",
    "run",
    "write_graph",
]

_HOMES = {
    "Device": "clgraph.runtime.device",
    "Graph": "clgraph.graph.graph",
    "Result": "clgraph.engine.result",
    "compare": "clgraph.report.compare",
    "devices": "clgraph.runtime.drivers.discovery",
    "generate": "clgraph.graph.generators",
    "read_graph": "clgraph.engine.graphs.reading",
    "write_graph": "clgraph.io.write",
    "run": "clgraph.engine.execution",
}
# An algorithm of a plugin keeps these names, since it may have had them first.
_LATER_HOMES = {
    **dict.fromkeys(("analyze", "info"), "clgraph.engine.graphs.study"),
    **dict.fromkeys(("free_layouts", "kept_bytes"), "clgraph.engine.graphs.layouts"),
}
_SUBMODULES = {
    *("arrays", "authoring", "cli", "dense", "engine", "files", "graph", "io", "measure", "ops"),
    *("memory", "plugin", "progress", "report", "runtime", "text"),
}


def __getattr__(name: str) -> Any:
    """Load a public name, or the typed function that a plugin exports for its algorithm."""
    if name in _HOMES:
        globals()[name] = getattr(import_module(_HOMES[name]), name)
        return globals()[name]
    if name in _SUBMODULES:
        return import_module(f"clgraph.{name}")
    if not name.startswith("_"):
        from clgraph.engine.functions import function_of
        from clgraph.engine.registry import registry

        algorithm = name.replace("_", "-")
        if registry().offers(algorithm):
            return function_of(registry().algorithm(algorithm))
    if name in _LATER_HOMES:
        return getattr(import_module(_LATER_HOMES[name]), name)
    raise AttributeError(f"module 'clgraph' has no attribute {name!r}")


def __dir__() -> list[str]:
    from clgraph.engine.registry import registry

    return [*__all__, *(name.replace("-", "_") for name in registry().algorithms)]
