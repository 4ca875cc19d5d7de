"""From a list of edges to the parts of a graph."""

from typing import get_args

import numpy as np

from clgraph.errors import InputError
from clgraph.graph.convert import Edges
from clgraph.graph.csr import Duplicates, RepeatedEdgeError, build_csr
from clgraph.graph.derived.parts import Parts
from clgraph.graph.labels import Labels
from clgraph.graph.look_alikes import look_alike_notes
from clgraph.text import counted, unknown
from clgraph.wording import parameter


def built(edges: Edges, directed: bool, duplicates: Duplicates) -> tuple[Parts, tuple[str, ...]]:
    """Merge and store the edges. Also return notes on what was assumed."""
    if duplicates not in get_args(Duplicates):
        raise InputError(unknown("duplicates rule", duplicates, get_args(Duplicates)))
    if not isinstance(directed, bool | np.bool_):
        raise InputError(f"directed must be True or False, not {directed!r}")
    if directed and edges.two_way is not None and edges.two_way.any():
        edges = edges.mirrored(edges.two_way)
    labels, notes = edges.labels, (*edges.notes, *look_alike_notes(edges.labels))
    try:
        csr, distinct = build_csr(
            len(labels),
            edges.sources,
            edges.targets,
            edges.weights,
            directed,
            duplicates,
            edges.disposable,
        )
    except RepeatedEdgeError as error:
        raise repeated_edge(labels, error) from None
    if distinct < len(edges.sources):
        note = f"merged {counted(len(edges.sources) - distinct, 'repeated edge')}"
        if duplicates == "sum":
            note += ", adding their weights"
        elif edges.weights is not None:
            note += ", keeping the smallest weight"
        notes = (*notes, note)
    if (
        csr.weights is not None
        and ((abs(csr.weights) >= 2.0**53) & (abs(csr.weights) <= 2.0**64)).any()
    ):
        notes = (*notes, "weights are float64, which may round whole numbers from 2^53")
    tables = edges.rows, edges.vertex_table
    return Parts(labels, bool(directed), csr, distinct, *tables, duplicates), notes


def repeated_edge(labels: Labels, error: RepeatedEdgeError) -> InputError:
    return InputError(
        f"the edge from {labels.label(error.source)!r} to {labels.label(error.target)!r} is "
        f"repeated; set {parameter('duplicates')} to min or sum to merge it"
    )
