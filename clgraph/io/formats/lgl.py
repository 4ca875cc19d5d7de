"""LGL, as igraph writes it: a line `# vertex`, and then a line for each neighbour, with or without
a weight. Its graphs are undirected."""

import re

import numpy as np

from clgraph.graph.convert import Edges
from clgraph.graph.notes import Guess
from clgraph.io.format import Parsed
from clgraph.io.source import Source
from clgraph.text import is_number

_SAMPLE_BYTES = 1 << 14


def recognises(source: Source) -> bool:
    """Look for more than the basic form, which an edge list under a one-word comment also has."""
    start = source.text.view[:_SAMPLE_BYTES]
    if source.columns is not None or not re.match(rb"\s*# \S+\s*\n", start):
        return False
    rows = [line.split() for line in start.decode(errors="replace").splitlines()]
    rows = [row for row in rows[: -1 if len(start) == _SAMPLE_BYTES else None] if row]
    heads, body = [row[1:] for row in rows if row[0] == "#"], [r for r in rows if r[0] != "#"]
    if not body or any(len(head) != 1 for head in heads):
        return False
    if any(len(row) > 2 or not all(map(is_number, row[1:])) for row in body):
        return False
    names, neighbours = {head[0] for head in heads}, {row[0] for row in body}
    numbered = [2 * sum(map(is_number, some)) > len(some) for some in (names, neighbours)]
    if source.suffix == ".lgl" or (len(heads) > 1 and names & neighbours):
        return True
    if numbered[0] != numbered[1] or re.search("[,;|]", body[0][0]):
        return False
    if any(len(row) == 1 for row in body):
        raise source.error("this may be LGL; if so, say --input-format lgl")
    source.notes.append(
        Guess("it was read as an edge list, though it may be LGL (else: --input-format lgl)")
    )
    return False


def read(source: Source) -> Parsed:
    from clgraph.io.text.ragged import Ragged
    from clgraph.io.text.rows import factorize_text

    text, notes = source.text, list[str]()
    table = Ragged.read(text, 0, "%%", " ")
    starts, widths = table.starts, table.widths
    heads = table.matching("^#$")[starts]
    if len(heads) == 0 or not heads[0]:
        raise text.error("an LGL file starts with a line `# VERTEX`")
    for row in np.flatnonzero((widths > 2) | (heads & (widths < 2)))[:1]:
        cause = "expected `# VERTEX`, or a neighbour and maybe a weight"
        raise text.error(cause, int(table.lines[row]))
    ends = table.take(starts[heads] + 1), table.take(starts[~heads])
    labels, owners, targets = factorize_text(*ends, notes)
    weights, weighted = None, widths[~heads] == 2
    if weighted.any():
        weights = np.ones(len(targets))
        weights[weighted] = table.weights(starts[~heads][weighted] + 1)
    sources = owners[heads.cumsum()[~heads] - 1]
    edges = Edges(labels, sources, targets, weights, (*notes, *table.notes))
    return Parsed(edges, True, "LGL's graphs are (else: --directed)")
