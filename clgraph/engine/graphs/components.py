"""A graph's connected parts, which a plugin finds for `--largest-component` and for `info`."""

from typing import Any

import numpy as np

from clgraph.arrays import Array
from clgraph.engine.registry import registry
from clgraph.errors import InputError
from clgraph.graph.facts import facts
from clgraph.graph.graph import Graph
from clgraph.graph.views import open_edges


def _groups(graph: Graph, strong: bool) -> Array | None:
    finders = [finder for plugin in registry().plugins for finder in plugin.component_finders]
    return finders[0].find(open_edges(graph), strong) if finders else None


def largest_component(graph: Graph) -> Graph:
    """Return the largest weak component. Of equals, it is the one with the earliest vertex."""
    groups = _groups(graph, strong=False)
    if groups is None:
        raise InputError("no plugin finds components; `clgraph plugins` shows why")
    return graph.subgraph(groups == np.bincount(groups, minlength=1).argmax())


def described(graph: Graph) -> dict[str, Any]:
    """Return everything that `info` shows, as plain values."""
    found = {**graph._origin, "notes": list(graph.notes), **facts(graph)}
    for key, strong in (("components", False), ("strong_components", True))[: 1 + graph.directed]:
        if (groups := _groups(graph, strong)) is not None:
            sizes = np.bincount(groups)
            found[key] = int(np.count_nonzero(sizes))
            found[f"largest_{key.removesuffix('s')}"] = int(sizes.max(initial=0))
    return found
