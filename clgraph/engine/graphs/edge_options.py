"""Types for options that hold pairs of vertices, or a value per edge."""

import os
from collections.abc import Iterable
from typing import Annotated, Any, TypeAlias

import numpy as np

from clgraph.arrays import Array
from clgraph.engine.graphs.tables import edge_ends, find_pairs
from clgraph.engine.options import Converter
from clgraph.errors import InputError
from clgraph.graph.convert import real_numbers
from clgraph.graph.graph import Graph
from clgraph.graph.labels import label_array
from clgraph.io.pairs import names_a_file, pairs_in_frame, read_pairs


class _Positions(np.ndarray[Any, Any]):
    """Pairs that the command line has already looked up."""


def _check_pairs(value: Any, graph: Graph) -> Array:
    if isinstance(value, _Positions):
        return np.asarray(value)
    if isinstance(value, str | os.PathLike):
        return read_pairs(value, graph)[0]
    if hasattr(value, "columns"):
        return pairs_in_frame(value, graph)[0]
    if isinstance(value, np.ndarray) and value.shape[1:] == (2,):
        labels = label_array(value.reshape(-1), "the pairs")
    else:
        labels = label_array([label for pair in _each_pair(value) for label in pair], "the pairs")
    return graph._labels.positions(labels).reshape(-1, 2)


def _each_pair(value: Any) -> Iterable[tuple[Any, ...]]:
    for item in value if isinstance(value, Iterable) else [value]:
        pair = () if isinstance(item, str | bytes) or not isinstance(item, Iterable) else (*item,)
        if len(pair) != 2:
            raise InputError(f"expected a list of pairs of vertices, and {item!r} is no pair")
        yield pair


def _parse_pairs(texts: list[str], graph: Graph) -> Array:
    """Each text is a file, or two labels with a comma between them."""
    found, labels = [], graph._labels
    for text in texts:
        cuts = [(text[:i].strip(), text[i + 1 :].strip()) for i, c in enumerate(text) if c == ","]
        fitting = [cut for cut in cuts if None not in map(labels.find_text, cut)]
        if not fitting and (text.startswith("@") or names_a_file(text) or not cuts):
            found.append(read_pairs(text.removeprefix("@"), graph)[0])
        elif len(fitting) == 1 or len(cuts) == 1:
            found.append(np.array([[*map(labels.position_of_text, (fitting or cuts)[0])]]))
        else:
            raise InputError(f"{text!r} is not one pair; repeat the flag, or list them in a file")
    return np.concatenate(found, dtype=np.int32).view(_Positions)


def _check_edge_values(value: Any, graph: Graph) -> Array:
    parts = graph._parts()
    is_column = isinstance(value, str) and (
        value in parts.all_rows().table.columns or not names_a_file(value)
    )
    if isinstance(value, str | os.PathLike) and not is_column:
        return _by_pair(graph, *read_pairs(value, graph, valued=True))
    if hasattr(value, "columns"):
        return _by_pair(graph, *pairs_in_frame(value, graph, valued=True))
    if hasattr(value, "keys") and getattr(getattr(value, "index", None), "nlevels", 2) == 2:
        numbers = real_numbers([number for _, number in value.items()], "the values")
        return _by_pair(graph, _check_pairs(list(value.keys()), graph), numbers)
    # The rows merge as their weights would. The graph's own closed edges get no value.
    *ends, merged = graph.with_weights(value)._parts().edges()
    assert merged is not None
    found = find_pairs(np.stack(ends, axis=1), edge_ends(graph), graph.directed)
    return merged[found].astype(np.float64)


def _by_pair(graph: Graph, pairs: Array, numbers: Array) -> Array:
    def named(pair: Array) -> str:
        return f"{graph.label(pair[0])!r} to {graph.label(pair[1])!r}"

    found = find_pairs(edge_ends(graph), pairs, graph.directed)
    for pair in pairs[found < 0][:1]:
        raise InputError(f"there is no edge from {named(pair)}")
    for pair in pairs[np.isnan(numbers)][:1]:
        raise InputError(f"the edge from {named(pair)} has no value")
    values = np.zeros(graph.num_edges)
    values[found] = numbers
    for pair in pairs[values[found] != numbers][:1]:
        raise InputError(f"the edge from {named(pair)} is listed with two different values")
    return values


Pairs: TypeAlias = Annotated[
    Array, Converter("A,B|@FILE", _check_pairs, _parse_pairs, repeatable=True)
]
"""The type of an option that lists pairs of vertices.

The user gives pairs of labels, an array or a DataFrame with two columns, or a file. Variants get
int32 positions in two columns, in the order given."""

EdgeValues: TypeAlias = Annotated[Array, Converter("COLUMN|FILE", _check_edge_values)]
"""The type of an option that holds a number per edge.

The user gives a column of the graph's rows or a value for each row, and repeated rows then merge as
weights do. Or they give a mapping from pairs of labels, or a DataFrame or a file with two labels
and a value in each row, and the edges that are left out get 0. Variants get one float64 per edge,
in the order of `edge_ends`."""
