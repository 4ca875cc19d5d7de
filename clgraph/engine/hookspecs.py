"""The hooks that a plugin may implement."""

from collections.abc import Iterable
from typing import Any

import pluggy

from clgraph.engine.cluster_model import ClusterBackend, ClusterMethod
from clgraph.engine.model import Algorithm, ComponentFinder, Variant
from clgraph.io.format import Format

hookspec = pluggy.HookspecMarker("clgraph")
hookimpl = pluggy.HookimplMarker("clgraph")


@hookspec
def clgraph_algorithms() -> Iterable[Algorithm[Any, Any, Any]]:
    """Yield the problems that this plugin defines."""
    return ()


@hookspec
def clgraph_variants() -> Iterable[Variant]:
    """Yield this plugin's ways to solve a problem, its own or another plugin's."""
    return ()


@hookspec
def clgraph_formats() -> Iterable[Format]:
    """Yield the graph file formats that this plugin reads."""
    return ()


@hookspec
def clgraph_cluster_methods() -> Iterable[ClusterMethod]:
    """Yield this plugin's ways to spread an algorithm over a cluster."""
    return ()


@hookspec
def clgraph_cluster_backends() -> Iterable[ClusterBackend]:
    """Yield this plugin's way to reach a cluster. Only one is ever in use."""
    return ()


@hookspec
def clgraph_component_finders() -> Iterable[ComponentFinder]:
    """Yield this plugin's way to find a graph's components. The built-in one comes first."""
    return ()
