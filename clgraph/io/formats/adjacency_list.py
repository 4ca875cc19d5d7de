"""Adjacency lists: a vertex, and then its neighbours, on each line."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from clgraph.graph.column_names import named_endpoints
from clgraph.graph.convert import Edges
from clgraph.io.decoding import Line
from clgraph.io.format import BY_NAME, UNSAID, Parsed, mirrored
from clgraph.io.source import Source
from clgraph.io.text.counts import named_undirected
from clgraph.io.text.layout import split_fields
from clgraph.io.text.sniff import PLAIN_COMMENT, first_rows, separator
from clgraph.text import is_number

# The comments that NetworkX's write_adjlist starts with: the program, the time and a name.
_NETWORKX = re.compile(rb"#.*\n# GMT \w{3} \w{3} .*\n#.*\n")


def recognises(source: Source) -> bool:
    """Look for rows of many different lengths that each start with a different vertex. A few odd
    rows are far more likely to be a damaged edge list."""
    sample = first_rows(source.text, PLAIN_COMMENT)
    if _NETWORKX.match(source.text.view[:4096]):
        return True
    if len(sample) < 3:
        return False
    separator = _separator(sample)
    rows = [split_fields(line.text, separator) or [""] for line in sample]
    widths, heads = Counter(map(len, rows)), {row[0].removesuffix(":") for row in rows}
    neighbours = [field for row in rows for field in row[1:]]
    if len(heads) < len(rows) or not neighbours or any(map(named_endpoints, rows[:6])):
        return False
    if all(row[0].endswith(":") for row in rows):  # So do settings, as in YAML.
        return all(map(is_number, heads)) or not heads.isdisjoint(neighbours)
    if len(widths) < 3 or max(widths.values()) > 0.7 * len(rows):
        return False
    if all(field.removeprefix("-").isdigit() for field in [*heads, *neighbours]):
        return True
    if any("." in field and is_number(field) for field in neighbours):
        return False
    # Neighbours must also start rows, or the text may be prose. In a sample of a long file, fewer
    # do.
    whole = re.compile(rb"\S").search(source.text.view, sample[-1].end) is None
    return sum(field in heads for field in neighbours) >= len(neighbours) * (0.6 if whole else 0.01)


def read(source: Source) -> Parsed:
    import pyarrow.compute as pc

    from clgraph.io.text.ragged import Ragged
    from clgraph.io.text.rows import factorize_text

    text, sample = source.text, first_rows(source.text, PLAIN_COMMENT)
    if not sample:
        raise text.error("there are no vertices in it")
    top = _NETWORKX.match(text.view[:4096])
    sample = [line for line in sample if top is None or line.start >= top.end()]
    if top and _lists_degrees(sample):
        cause = "this is NetworkX's multiline adjacency list, which clgraph does not read"
        raise text.error(f"{cause}; pass the graph from networkx.read_multiline_adjlist instead")
    table = Ragged.read(text, top.end() if top else 0, PLAIN_COMMENT, _separator(sample))
    (rows, places), every = table.rows_and_places(), np.arange(len(table.fields))
    for index in np.flatnonzero(table.matching("^$"))[:1]:
        raise table.blame(every)(index, f"field {places[index] + 1} is empty")
    heads = table.take(table.starts)
    if table.matching(":$")[table.starts].all():
        heads = pc.utf8_slice_codeunits(heads, 0, -1)
    labels, owners, targets = factorize_text(heads, table.take(every[places > 0]))
    notes = ["each line was read as a vertex and its neighbours (else: --input-format)"]
    edges = Edges(labels, owners[rows[places > 0]], targets)
    undirected = mirrored(edges.sources, targets, None)[0] and named_undirected(source, notes)
    return Parsed(
        replace(edges.once() if undirected else edges, notes=tuple(notes)),
        undirected,
        BY_NAME if undirected else UNSAID,
    )


def _lists_degrees(sample: list[Line]) -> bool:
    """Each neighbour then has a line of its own, with its attributes."""
    return any(line.text.endswith("}") for line in sample)


def _separator(sample: list[Line]) -> str | None:
    delimiter = separator(sample) if sample else None
    return None if delimiter is None or all(": " in line.text for line in sample[:1]) else delimiter
