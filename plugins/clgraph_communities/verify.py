"""The verifiers of `leiden` and `modularity`."""

import numpy as np

from clgraph import Graph, VerificationError
from clgraph.plugin import Array, edge_ends
from clgraph_communities import reference
from clgraph_communities.problem import (
    LeidenOptions,
    LeidenResult,
    ModularityOptions,
    ModularityResult,
    modularity_of,
)

# Another method, or another seed, may fall short of the reference by this much and this share.
_SLACK, _SLACK_SHARE = 0.01, 0.05
_TOLERANCE = 1e-9


def verify_leiden(graph: Graph, options: LeidenOptions, result: LeidenResult) -> None:
    communities = result.communities
    if communities.min(initial=0) < 0:
        raise VerificationError("a vertex is in no community")
    sizes = np.bincount(communities)
    if (np.diff(sizes) > 0).any():
        raise VerificationError("the communities are not numbered from 0, with the largest first")
    _check_connected(graph, communities)
    found = _checked(graph, options, communities, result.modularity)
    expected = reference.leiden(graph, options).modularity
    if found < expected - _SLACK - _SLACK_SHARE * abs(expected):
        raise VerificationError(
            f"the modularity is {found:.4f}, and the reference reaches {expected:.4f}"
        )


def verify_modularity(graph: Graph, options: ModularityOptions, result: ModularityResult) -> None:
    assert options.communities is not None
    _checked(graph, options, options.communities, result.value)


def _checked(
    graph: Graph, options: LeidenOptions | ModularityOptions, communities: Array, claimed: float
) -> float:
    value = modularity_of(graph, communities, options.resolution, options.weighted)
    if not np.isclose(claimed, value, 0, _TOLERANCE * max(options.resolution, 1), equal_nan=True):
        raise VerificationError(f"the modularity is given as {claimed}, and is {value}")
    return value


def _check_connected(graph: Graph, communities: Array) -> None:
    ends = edge_ends(graph)
    inside = ends[communities[ends[:, 0]] == communities[ends[:, 1]]]
    firsts = np.unique(reference.components(graph.num_vertices, inside[:, 0], inside[:, 1]))
    for split in np.flatnonzero(np.bincount(communities[firsts]) > 1)[:1]:
        one, other = map(graph.label, firsts[communities[firsts] == split][:2])
        raise VerificationError(f"community {split} has no path from {one!r} to {other!r}")
