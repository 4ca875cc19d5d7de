"""Comparing the backend's answers with NetworkX's, where more than one answer is right."""

import inspect
import math
from collections.abc import Iterator
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from scipy.sparse.linalg import ArpackError

from clgraph_networkx.calls import function_named

ERRORS = (nx.NetworkXException, ValueError, ZeroDivisionError, KeyError, AttributeError, TypeError)


def parameters(name):
    return inspect.signature(function_named(name).orig_func).parameters


def outcome(name, graph, where, arguments):
    """The answer in a form that does not depend on choices, or else the type of the error."""
    try:
        with np.errstate(all="ignore"):
            result = function_named(name)(graph, backend=where, **arguments)
        result = list(result) if isinstance(result, Iterator) else result
    except (*ERRORS, ArpackError) as error:
        return type(error)
    if name.endswith("_components") and isinstance(result, list):
        assert all(type(own) is set for own in result)
        if "strongly" not in name:
            return result
        places = {node: place for place, own in enumerate(result) for node in own}
        assert all(places[u] >= places[v] for u, v in graph.edges())
        return set(map(frozenset, result))
    if name.endswith("_communities"):
        return set(map(frozenset, result))
    if name.endswith("_spanning_edges"):
        return result
    if name in ("jaccard_coefficient", "adamic_adar_index"):
        return {
            (place, first, second): score for place, (first, second, score) in enumerate(result)
        }
    if name == "single_target_shortest_path_length":  # NetworkX 3.4 yields its items.
        return type(result), dict(result)
    if isinstance(result, nx.Graph):
        return type(result), [dict(result.nodes), nx.to_dict_of_dicts(result)]
    if name == "voronoi_cells":  # A node that two centres reach alike may be in either cell.
        weight, cells = arguments["weight"], result.copy()
        lengths = {"unreachable": cells.pop("unreachable", None) or set()}
        for centre, cell in cells.items():
            own = nx.single_source_dijkstra_path_length(
                graph, centre, weight=weight, backend="networkx"
            )
            lengths |= {(node,): float(own[node]) for node in cell}
        return lengths
    if name.startswith("multi_source"):  # So may a path start at either.
        return _measured(result, graph, arguments.get("weight"), starts=arguments["sources"])
    if name == "bfs_layers":
        return [set(layer) for layer in result]
    if "predecessor" in name:
        return {u: set(row) for u, row in result[0].items()}, result[1]
    all_pairs = name.startswith("all_pairs") or (
        name.startswith("shortest_path") and arguments["source"] is arguments["target"] is None
    )
    return _measured(dict(result) if all_pairs else result, graph, arguments.get("weight"))


def _measured(result, graph, weight, starts=()):
    """Replace each path by its ends and its length. A step that is no edge raises KeyError."""
    if type(result) is list:
        steps = [graph._adj[u][v] for u, v in pairwise(result)]
        edges = [step.values() if graph.is_multigraph() else [step] for step in steps]
        length = sum(min(float(edge.get(weight, 1)) for edge in own) for own in edges)
        assert len(set(result)) == len(result)
        return {
            "from": set(starts) if result[0] in starts else {result[0]},
            "to": {result[-1]},
            "length": float(length),
        }
    if type(result) is tuple:
        return tuple(_measured(part, graph, weight, starts) for part in result)
    if type(result) is dict:
        return {key: _measured(value, graph, weight, starts) for key, value in result.items()}
    return result


def assert_same(ours, theirs, tolerance, types=True):
    if isinstance(theirs, dict):
        assert (type(ours), ours.keys()) == (type(theirs), theirs.keys())
        for key in theirs:
            assert_same(ours[key], theirs[key], tolerance, types)
    elif isinstance(theirs, tuple):
        for parts in zip(ours, theirs, strict=True):
            assert_same(*parts, tolerance, types)
    elif isinstance(theirs, type | set | list | bool) or isinstance(ours, type):
        assert (type(ours), ours) == (type(theirs), theirs)
    else:
        assert ours == pytest.approx(theirs, rel=tolerance, abs=1e-12, nan_ok=True)
        if types:
            assert type(ours) is type(theirs) or (type(theirs) is int and type(ours) is float)
            assert getattr(ours, "dtype", None) == getattr(theirs, "dtype", None)


def assert_same_hits(graph, ours, theirs):
    """The answer is unique only if the largest singular value stands alone."""
    values = np.linalg.svd(nx.to_numpy_array(graph), compute_uv=False) if len(graph) else []
    if len(values) < 2 or not math.isclose(values[0], values[1], rel_tol=1e-2):
        if isinstance(theirs, type) or not len(graph):
            assert ours == theirs
        else:
            assert ours == tuple(pytest.approx(own, abs=1e-6) for own in theirs)
