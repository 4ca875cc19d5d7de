"""Dropping rows or vertices, weighing the rows again, and changing their direction."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from clgraph.arrays import Array, aligned_copy, aligned_empty, on_all_cores, spans
from clgraph.errors import InputError
from clgraph.graph.column_names import plain_name
from clgraph.graph.convert import real_numbers
from clgraph.graph.csr import Csr, arc_sources, narrowest
from clgraph.graph.derived.parts import Parts
from clgraph.graph.derived.wiring import Wiring
from clgraph.graph.directions import with_reverse_costs
from clgraph.graph.labels import Labels
from clgraph.graph.rows import Rows, missing
from clgraph.text import unknown


def where(parts: Parts, mask: Array, wiring: Callable[[], Wiring]) -> Parts:
    """Keep the rows of a mask, and every vertex."""
    rows, weights = parts.rows, parts.csr.weights
    kept = None if rows is None else rows.take(np.flatnonzero(mask))
    if kept is not None and kept.ways is not None:
        return parts.rebuilt(kept, parts.directed, weights is not None)
    wires = wiring()
    if rows is not None and weights is not None and len(wires.repeated_rows):
        row_weights = 1.0 if rows.weights is None else rows.weights
        weights = _merged(parts, wires, np.where(mask, row_weights, np.inf))
    csr = _with_arcs(replace(parts.csr, weights=weights), wires.combined(mask, np.logical_or))
    return replace(parts, csr=csr, num_edges=_edge_count(parts, csr), rows=kept)


def subgraph(parts: Parts, mask: Array) -> Parts:
    """Keep the vertices of a mask, in their order, and the rows among them."""
    (kept,), positions = np.nonzero(mask), np.cumsum(mask, dtype=np.int32) - 1
    inside = np.repeat(mask, np.diff(parts.csr.offsets)) & mask.take(parts.csr.targets)
    csr = _with_arcs(parts.csr, inside, positions)
    csr = replace(csr, offsets=aligned_copy(np.append(csr.offsets[kept], csr.offsets[-1:])))
    rows = parts.rows
    if rows is not None:
        rows = rows.take(np.flatnonzero(mask.take(rows.sources) & mask.take(rows.targets)))
        rows = replace(rows, sources=positions[rows.sources], targets=positions[rows.targets])
    return replace(
        parts,
        labels=parts.labels.take(kept),
        csr=csr,
        num_edges=_edge_count(parts, csr),
        rows=rows,
        vertex_table=parts.vertex_table and parts.vertex_table.take(kept),
    )


def with_weights(parts: Parts, weights: Any, wiring: Callable[[], Wiring]) -> Parts:
    """Weigh the rows by a column, by a value for each, or not at all."""
    rows = parts.rows
    if weights is None:
        plain = {"weights": None, "weight_name": None, "back_weights": None}
        rows = rows and replace(rows, **plain)  # type: ignore[arg-type]
        return replace(parts, csr=replace(parts.csr, weights=None), rows=rows)
    if isinstance(weights, str):
        rows = _weighted_by_column(parts, weights)
        values: Any = rows.weights
    else:
        values = real_numbers(weights, "weights")
        if values.shape != (parts.num_rows,):
            shape = f"{len(values):,} values" if values.ndim == 1 else f"the shape {values.shape}"
            raise InputError(f"the graph has {parts.num_rows:,} rows, and weights has {shape}")
        if rows is not None:
            own = values.copy()
            table = rows.table.with_column("weight", own)
            rows = replace(rows, table=table, weights=own, weight_name="weight", back_weights=None)
    if rows is not None and rows.ways is not None:
        return parts.rebuilt(rows, parts.directed, weighted=True)
    csr = replace(parts.csr, weights=_merged(parts, wiring(), values))
    return replace(parts, csr=csr, rows=parts.rows and rows)


def reversed_(parts: Parts, incoming: Csr) -> Parts:
    rows = parts.rows
    if rows is not None:
        names = rows.end_names[::-1] if rows.end_names != Rows.end_names else rows.end_names
        rows = replace(rows, sources=rows.targets, targets=rows.sources, end_names=names)
    return replace(parts, csr=incoming, rows=rows)


def undirected(parts: Parts) -> Parts:
    result = parts.rebuilt(parts.all_rows(), False, parts.csr.weights is not None)
    return replace(result, rows=parts.rows)


def directed(parts: Parts) -> Parts:
    """Make each undirected edge an arc each way."""
    rows = parts.rows and parts.rows.going_back(True)
    return replace(parts, directed=True, num_edges=len(parts.csr.targets), rows=rows)


def without_closed_edges(parts: Parts) -> Parts:
    assert parts.csr.weights is not None
    csr = _with_arcs(parts.csr, parts.csr.weights < np.inf)
    return replace(parts, csr=csr, num_edges=_edge_count(parts, csr))


def with_more_vertices(parts: Parts, labels: Labels) -> Parts:
    """`labels` starts with the graph's own. The others become isolated vertices."""
    offsets = np.pad(parts.csr.offsets, (0, len(labels) - len(parts.labels)), "edge")
    return replace(parts, labels=labels, csr=replace(parts.csr, offsets=aligned_copy(offsets)))


def _weighted_by_column(parts: Parts, name: str) -> Rows:
    rows = parts.all_rows()
    columns = rows.table.columns
    if name not in columns:
        raise InputError(unknown("column", name, columns))

    def numbers(name: str) -> Array:
        column = columns[name]
        if isinstance(column, np.ndarray) and column.dtype.kind in "iu":
            return column
        if (gaps := missing(column)).any():
            if not rows.has_attributes:
                row = int(gaps.argmax())
                ends = (parts.labels.label(end[row]) for end in (rows.sources, rows.targets))
                edge = "from {!r} to {!r}".format(*ends)
                raise InputError(f"the row {edge} has no {name!r}, so it cannot be weighed by it")
            column = np.where(gaps, 1, np.asarray(column, object))
        return real_numbers(column, f"the column {name!r}")

    weighted = replace(rows, weights=numbers(name), weight_name=name, back_weights=None)
    back = [own for own in columns if plain_name(own) == f"reverse{plain_name(name)}"]
    if rows.back_weights is not None and back:
        return with_reverse_costs(weighted, numbers(back[0]))
    return weighted


def _merged(parts: Parts, wiring: Wiring, weights: Array) -> Array:
    """Each arc's weight from those of its rows. It is closed only if all of them are."""
    if parts.duplicates != "sum" or len(wiring.repeated_rows) == 0:
        return wiring.combined(narrowest(weights), np.minimum)
    is_open = weights < np.inf
    sums = wiring.combined(np.where(is_open, weights, 0.0).astype(np.float64), np.add)
    return narrowest(np.where(wiring.combined(is_open, np.logical_or), sums, np.inf))


def _with_arcs(csr: Csr, mask: Array, positions: Array | None = None) -> Csr:
    """Keep the arcs of a mask. `positions` renumbers their targets."""
    before = np.zeros(len(mask) + 1, csr.offsets.dtype)
    np.cumsum(mask, out=before[1:])
    targets = aligned_empty(int(before[-1]), np.int32)
    weights = None if csr.weights is None else aligned_empty(len(targets), csr.weights.dtype)

    def copy(span: slice) -> None:
        (arcs,), places = np.nonzero(mask[span]), slice(before[span.start], before[span.stop])
        own = csr.targets[span].take(arcs)
        targets[places] = own if positions is None else positions.take(own)
        if weights is not None and csr.weights is not None:
            weights[places] = csr.weights[span].take(arcs)

    on_all_cores(copy, spans(len(mask)))
    if weights is not None and weights.dtype == np.float64:
        weights = narrowest(weights)
    return Csr(aligned_copy(before.take(csr.offsets)), targets, weights)


def _edge_count(whole: Parts, part: Csr) -> int:
    """Count the edges in some of a graph's arcs. An undirected loop has one arc, and not two."""
    if whole.directed:
        return len(part.targets)
    has_loops = 2 * whole.num_edges != len(whole.csr.targets)
    loops = int(np.count_nonzero(arc_sources(part) == part.targets)) if has_loops else 0
    return (len(part.targets) + loops) // 2
