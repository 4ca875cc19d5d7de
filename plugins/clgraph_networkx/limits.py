"""What the device cannot compute as exactly as NetworkX would."""

from typing import Any

from clgraph import Device
from clgraph.plugin import select_device
from clgraph_networkx.calls import weight_of
from clgraph_networkx.converted import Converted

_FINEST_TOLERANCE = {False: 5e-7, True: 1e-14}
_ALWAYS_FLOAT64 = ("eigenvector_centrality", "katz_centrality", "hits")
_NEVER_FLOAT64 = ("betweenness", "spanning", "communities", "modularity")


def device() -> Device | None:
    return select_device("auto")


def require_precision(name: str, given: dict[str, Any]) -> None:
    graph: Converted = given["G"]
    has_float64 = (own := device()) is None or own.fp64
    if name == "pagerank":
        if len(graph) and given["tol"] * len(graph) < _FINEST_TOLERANCE[has_float64]:
            raise NotImplementedError("the tolerance is too fine")
    elif not has_float64 and not any(word in name for word in _NEVER_FLOAT64):
        weights = graph.weights(weight_of(name, given))
        small = weights.values is None or (weights.whole and abs(weights.values).sum() < 2**22)
        if name in _ALWAYS_FLOAT64 or not small:
            raise NotImplementedError("this needs float64, which the device lacks")
