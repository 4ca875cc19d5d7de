"""Pajek: `*Vertices n` with any labels, and then sections of `*Arcs` and `*Edges`.

NetworkX's reader is not used. It gives every section the direction of the first, passes over lists
and damaged weights without a word, and merges vertices whose labels are equal.
"""

import re
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from clgraph.arrays import Array
from clgraph.graph.convert import Edges
from clgraph.graph.labels import Labels, typed_labels
from clgraph.io.decoding import Text
from clgraph.io.format import Parsed
from clgraph.io.source import Source
from clgraph.io.text.sniff import first_rows

if TYPE_CHECKING:
    from clgraph.io.text.ragged import Ragged

_SECTIONS = ("*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix")
_BESIDE_THE_GRAPH = ("*description", "*partition", "*vector", "*permutation", "*cluster")
# The keys that say how an edge is drawn, as in `1 2 c Blue`. They may come without a weight.
_DRAWING = "^(c|w|p|s|a|ap|l|lp|lr|lphi|lc|la|fos|font|[hak][12])$"
_MOST_OPENING_ROWS = 20


def recognises(source: Source) -> bool:
    rows = first_rows(source.text, "%")[:_MOST_OPENING_ROWS]
    opening = rows if rows and rows[0].text.lstrip().startswith("*") else rows[:2]
    return any(re.match(r"\s*\*vertices\s+\d", line.text, re.IGNORECASE) for line in opening)


def _of_the_network(text: Text, table: "Ragged", notes: list[str]) -> list[tuple[str, int, int]]:
    """Each section of the graph, with its first row and the row after its last.

    A project's partitions and vectors each have a `*Vertices` of their own.
    """
    starts = table.starts
    (marks,) = np.nonzero(table.matching(r"^\*")[starts])
    names = [name.lower() for name in table.take(starts[marks]).to_pylist()]
    sections, skipping = list[tuple[str, int, int]](), False
    for name, top, end in zip(names, marks, [*marks[1:], len(starts)], strict=False):
        if name == "*network" and sections:
            raise text.error("it holds several networks; save just one", int(table.lines[top]))
        if name in _BESIDE_THE_GRAPH:
            notes.append(f"the section {name!r} was not used")
        if name in _BESIDE_THE_GRAPH or name == "*network":
            skipping = name not in ("*network", "*description")
        elif not (skipping and name == "*vertices"):
            sections.append((name, int(top), int(end)))
    if (
        not sections
        or sections[0][0] != "*vertices"
        or table.widths[sections[0][1]] < 2
        or marks[0]
    ):
        raise text.error("a Pajek file starts with `*Vertices` and their number")
    return sections


def read(source: Source) -> Parsed:
    from clgraph.io.text.ragged import Ragged

    text, table = source.text, Ragged.read(source.text, 0, "%")
    starts, (rows, places), notes = table.starts, table.rows_and_places(), list[str]()
    sections = _of_the_network(text, table, notes)
    _, top, end = sections[0]
    count = int(table.integers(starts[top : top + 1] + 1, 0, 2**62, "the count")[0])
    text.check_size(count, 0, int(table.lines[top]))
    # In a two-mode network, a second number counts the vertices of the first mode.
    has_modes = table.widths[top] > 2 and table.matching(r"^\d+$")[starts[top] + 2]
    first_mode = (
        int(table.integers(starts[top : top + 1] + 2, 0, count, "the count")[0]) if has_modes else 0
    )

    labels = Labels(range(1, count + 1))
    ids = table.integers(starts[top + 1 : end], 1, count)
    named = table.widths[top + 1 : end] > 1
    given = dict(
        zip(
            ids[named].tolist(),
            table.take(starts[top + 1 : end][named] + 1).to_pylist(),
            strict=True,
        )
    )
    if len(set(given.values())) == count:
        labels = typed_labels([given[number] for number in range(1, count + 1)])
    elif given:
        notes.append("the labels are not one per vertex, so the vertices go by their numbers")

    parts: list[tuple[bool, Array, Array, Array]] = []
    weighted = False
    for name, top, end in sections[1:]:
        if name not in _SECTIONS:
            raise text.error(f"the section {name!r} is not one of a graph's", int(table.lines[top]))
        own, widths = starts[top + 1 : end], table.widths[top + 1 : end]
        (fields,) = np.nonzero((rows > top) & (rows < end))
        if name == "*matrix":
            two_mode = first_mode > 0 and len(fields) != count * count
            shape = (first_mode, count - first_mode) if two_mode else (count, count)
            if len(fields) != shape[0] * shape[1]:
                cause = "the matrix is not {:,} by {:,}".format(*shape)
                raise text.error(cause, int(table.lines[top]))
            cells = table.weights(fields).reshape(shape)
            tails, heads = np.nonzero(cells)
            parts.append((not two_mode, tails, heads + first_mode * two_mode, cells[cells != 0]))
            weighted = weighted or bool((parts[-1][3] != 1).any())
            continue
        if name.endswith("list"):
            heads = fields[places[fields] > 0]
            tails, weights = starts[rows[heads]], np.ones(len(heads))
        else:
            has_relation = table.matching(r"^\d+:$")[own]  # As in `1: 2 3`.
            own, widths = own + has_relation, widths - has_relation
            for row in np.flatnonzero(widths < 2)[:1]:
                raise text.error("an edge needs two vertices", int(table.lines[top + 1 + row]))
            tails, heads, weights = own, own + 1, np.ones(len(own))
            has_weight = widths > 2
            has_weight[widths > 3] = ~table.matching(_DRAWING)[own[widths > 3] + 2]
            weights[has_weight] = table.weights(own[has_weight] + 2)
            weighted = weighted or bool(has_weight.any())
        ends = (table.integers(which, 1, count) - 1 for which in (tails, heads))
        parts.append((name.startswith("*arcs"), next(ends), next(ends), weights))

    directed = any(one_way and len(tails) for one_way, tails, _, _ in parts)
    two_way = np.repeat([not p[0] for p in parts], [len(p[1]) for p in parts]).astype(bool)
    sources, targets, weights = (
        np.concatenate([np.empty(0, int), *(p[i] for p in parts)]) for i in (1, 2, 3)
    )
    edges = Edges(labels, sources, targets, weights if weighted else None, two_way=two_way)
    return Parsed(replace(edges, notes=(*notes, *table.notes)), not directed)
