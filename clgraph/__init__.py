"""Graph algorithms as OpenCL plugins, on any vendor's GPU or CPU.

Names load on first use, so that importing the package (and `clgraph --help`) stays fast.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from clgraph.errors import (
    ClgraphError,
    ClgraphWarning,
    DeviceError,
    InputError,
    VerificationError,
)
from clgraph.version import __version__

if TYPE_CHECKING:
    from clgraph.formats.graph_output import write_graph
    from clgraph.graph.generators import generate
    from clgraph.graph.graph import Graph
    from clgraph.measure.api import compare
    from clgraph.plugin.dispatch import run
    from clgraph.plugin.reading import read_graph
    from clgraph.plugin.result import Result
    from clgraph.runtime.device import Device
    from clgraph.runtime.discovery import devices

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
    "compare",
    "devices",
    "generate",
    "read_graph",
    "run",
    "write_graph",
]

_HOMES = {
    "Device": "clgraph.runtime.device",
    "Graph": "clgraph.graph.graph",
    "Result": "clgraph.plugin.result",
    "compare": "clgraph.measure.api",
    "devices": "clgraph.runtime.discovery",
    "generate": "clgraph.graph.generators",
    "read_graph": "clgraph.plugin.reading",
    "write_graph": "clgraph.formats.graph_output",
    "run": "clgraph.plugin.dispatch",
}
_SUBMODULES = {"arrays", "cli", "files", "formats", "graph", "measure", "plugin", "runtime", "text"}


def __getattr__(name: str) -> Any:
    """Load a public name, or the typed function that a plugin exports for its algorithm."""
    if name in _HOMES:
        globals()[name] = getattr(import_module(_HOMES[name]), name)
        return globals()[name]
    if name in _SUBMODULES:
        return import_module(f"clgraph.{name}")
    if not name.startswith("_"):
        from clgraph.plugin.registry import registry

        algorithm = name.replace("_", "-")
        if registry().offers(algorithm) and (function := registry().algorithm(algorithm).function):
            return function
    raise AttributeError(f"module 'clgraph' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
