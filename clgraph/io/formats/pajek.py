"""Pajek: `*Vertices n` with any labels, and then sections of `*Arcs` and `*Edges`.

NetworkX's reader is not used. It gives every section the direction of the first, passes over lists
and damaged weights without a word, and merges vertices whose labels are equal.
"""

import re
from dataclasses import replace

import numpy as np

from clgraph.arrays import Array
from clgraph.graph.convert import Edges
from clgraph.graph.labels import Labels, typed_labels
from clgraph.io.format import Parsed
from clgraph.io.source import Source
from clgraph.io.text.sniff import first_rows

_SECTIONS = ("*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix")


def recognises(source: Source) -> bool:
    rows = first_rows(source.text, "%")[:2]
    return any(re.match(r"\s*\*vertices\s+\d", line.text, re.IGNORECASE) for line in rows)


def read(source: Source) -> Parsed:
    from clgraph.io.text.ragged import Ragged

    text, table = source.text, Ragged.read(source.text, 0, "%")
    starts, (rows, places) = table.starts, table.rows_and_places()
    (marks,) = np.nonzero(table.matching(r"^\*")[starts])
    names = [name.lower() for name in table.take(starts[marks]).to_pylist()]
    sections = [
        s for s in zip(names, marks, [*marks[1:], len(starts)], strict=False) if s[0] != "*network"
    ]
    if (
        not sections
        or sections[0][0] != "*vertices"
        or table.widths[sections[0][1]] < 2
        or marks[0]
    ):
        raise text.error("a Pajek file starts with `*Vertices` and their number")
    _, top, end = sections[0]
    count = int(table.integers(starts[top : top + 1] + 1, 0, 2**62, "the count")[0])
    text.check_size(count, 0, int(table.lines[top]))

    labels, notes = Labels(range(1, count + 1)), []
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
            if len(fields) != count * count:
                raise text.error(f"the matrix is not {count:,} by {count:,}", int(table.lines[top]))
            cells = table.weights(fields).reshape(count, count)
            parts.append((True, *np.nonzero(cells), cells[cells != 0]))  # type: ignore[arg-type]
            weighted = weighted or bool((parts[-1][3] != 1).any())
            continue
        if name.endswith("list"):
            heads = fields[places[fields] > 0]
            tails, weights = starts[rows[heads]], np.ones(len(heads))
        else:
            for row in np.flatnonzero(widths < 2)[:1]:
                raise text.error("an edge needs two vertices", int(table.lines[top + 1 + row]))
            tails, heads, weights = own, own + 1, np.ones(len(own))
            weights[widths > 2] = table.weights(own[widths > 2] + 2)
            weighted = weighted or bool((widths > 2).any())
        ends = (table.integers(which, 1, count) - 1 for which in (tails, heads))
        parts.append((name.startswith("*arcs"), next(ends), next(ends), weights))

    directed = any(one_way and len(tails) for one_way, tails, _, _ in parts)
    two_way = np.repeat([not p[0] for p in parts], [len(p[1]) for p in parts]).astype(bool)
    sources, targets, weights = (
        np.concatenate([np.empty(0, int), *(p[i] for p in parts)]) for i in (1, 2, 3)
    )
    edges = Edges(labels, sources, targets, weights if weighted else None, two_way=two_way)
    return Parsed(replace(edges, notes=(*notes, *table.notes)), not directed)
