"""Keeping the ids of a table's two columns apart, as those of users and of films."""

from dataclasses import replace

import numpy as np

from clgraph.errors import InputError
from clgraph.graph.convert import Edges
from clgraph.graph.labels import Labels
from clgraph.graph.rows import Rows, Table


def with_two_modes(edges: Edges) -> Edges:
    """Give each column's ids vertices of their own, which are labelled COLUMN:ID."""
    rows = edges.rows
    if rows is not None and (rows.ways is not None or rows.has_attributes):
        raise InputError("--two-mode needs a table with a column for each mode, and no directions")
    names = Rows.end_names if rows is None else rows.end_names
    (left, sources), (right, targets) = (
        np.unique(ends, return_inverse=True) for ends in (edges.sources, edges.targets)
    )
    sources, targets = sources.astype(np.int32), (targets + len(left)).astype(np.int32)
    modes = np.repeat(np.array(names, object), [len(left), len(right)])
    ids = edges.labels.array[np.append(left, right)]
    labels = [f"{mode}:{own}" for mode, own in zip(modes.tolist(), ids.tolist(), strict=True)]
    return replace(
        edges,
        labels=Labels(np.array(labels, object)),
        sources=sources,
        targets=targets,
        disposable=False,
        notes=tuple(note for note in edges.notes if "--two-mode" not in note),
        rows=rows and replace(rows, sources=sources, targets=targets),
        vertex_table=Table(lambda: {"mode": modes, "id": ids}),
    )
