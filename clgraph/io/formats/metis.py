"""METIS: a line `n m [format [weights per vertex]]`, then the neighbours of vertices 1 to n."""

import re
from dataclasses import dataclass, replace

import numpy as np

from clgraph.errors import InputError
from clgraph.graph.convert import Edges
from clgraph.graph.labels import Labels
from clgraph.io.decoding import Line, Text
from clgraph.io.format import Parsed, mirrored
from clgraph.io.source import Source
from clgraph.io.text.sniff import first_rows

_HEADER = re.compile(r"\s*(\d{1,18})\s+(\d{1,18})(?:\s+([01]{1,3})(?:\s+(\d{1,4}))?)?\s*", re.ASCII)
_NUMBERS = re.compile(r"[-+\d\s.eE]*")
_OTHERWISE = "--input-format edge-list or adjacency-list"


@dataclass(frozen=True)
class _Header:
    line: Line
    count: int
    edges: int
    sized: bool
    vertex_weights: int
    weighted: bool


def recognises(source: Source) -> bool:
    """Accept a file whose counts fit. Also accept a damaged one whose rows are too uneven for any
    other format."""
    text = source.text
    sample = first_rows(text, "%")
    header = _header(sample[0]) if sample else None
    if header is None or not all(_NUMBERS.fullmatch(line.text) for line in sample):
        return False
    rows = [line.text.split() for line in sample[1:]]
    widths, named = set(map(len, rows)), source.suffix in (".graph", ".metis", ".mgraph")
    if not rows:
        return named or (header.edges == 0 and text.data.count(b"\n") > header.count > 0)
    if len(widths) == 1 and min(widths) in (2, 3):  # It may be an edge list.
        spans = (sample[-1].end - sample[1].start) / len(rows)
        if not 0.2 < header.count * spans / (len(text.view) - sample[1].start) < 5:
            return False
        return _reads_as(source, both_ways=not named)
    heads = [row[0] for row in rows]
    largest = max(
        (int(field) for row in rows for field in row if field.isdigit() and len(field) < 19),
        default=0,
    )
    uneven = len(widths) > 2 and (len(set(heads)) < len(heads) or largest <= header.count)
    plausible = header.weighted or header.vertex_weights or largest <= 10 * header.count
    return bool(named or (uneven and plausible)) or _reads_as(source, both_ways=False)


def read(source: Source) -> Parsed:
    from clgraph.io.text.ragged import Ragged

    text = source.text
    sample = first_rows(text, "%")
    header = _header(sample[0]) if sample else None
    if header is None:
        cause = "a METIS file starts with a line `VERTICES EDGES [FORMAT]`"
        raise text.error(cause, sample[0].number if sample else None)
    text.check_size(header.count, header.edges, header.line.number)
    table = Ragged.read(text, header.line.end, "%", blanks=True)
    for row in np.flatnonzero(table.widths[header.count :])[:1]:
        cause = f"the METIS header counts {header.count:,} vertices, and this line is one more"
        raise text.error(cause, int(table.lines[header.count + row]))

    widths, step = table.widths[: header.count], 1 + header.weighted
    skipped, notes = header.sized + header.vertex_weights, []
    if header.sized and (widths < skipped).any() | (
        widths.sum() - skipped * len(widths) not in _totals(header)
    ):
        skipped -= 1  # GAP writes the format 100 for a graph with no numbers but its neighbours.
        notes.append("the format says that vertices have sizes, but they have none")
    elif skipped:
        notes.append("the vertices' own weights are not used")
    if len(widths) < header.count and (skipped or widths.sum() not in _totals(header)):
        raise _miscounted(text, header, f"{header.count:,} vertices, but {len(widths):,} follow")
    for row in np.flatnonzero((widths < skipped) | ((widths - skipped) % step != 0))[:1]:
        raise text.error("a weight or a neighbour is missing", int(table.lines[row]))

    rows, places = table.rows_and_places()
    (which,) = np.nonzero((places >= skipped) & ((places - skipped) % step == 0))
    sources, targets = rows[which], table.integers(which, 1, header.count) - 1
    weights = table.weights(which + 1) if header.weighted else None
    loops = np.count_nonzero(sources == targets)
    twice = 2 * header.edges in (len(which), len(which) + loops)
    if not twice and len(which) != header.edges:
        raise _miscounted(
            text, header, f"{header.edges:,} edges, but {len(which):,} ends are listed"
        )

    edges = Edges(Labels(range(1, header.count + 1)), sources, targets, weights)
    undirected, same_weights = mirrored(sources, targets, weights) if twice else (False, False)
    if not undirected:
        notes.append("the lists are not symmetric, so the graph is directed")
    elif same_weights:
        edges = edges.once()
    else:
        notes.append("an edge has another weight at each end, so each end counts as a repeat")
    if len({*widths[:200].tolist(), len(header.line.text.split())}) == 1:
        notes.append(f"it was read as METIS, since its counts fit (else: {_OTHERWISE})")
    return Parsed(replace(edges, notes=(*notes, *table.notes)), undirected)


def _header(line: Line) -> _Header | None:
    match = _HEADER.fullmatch(line.text)
    if match is None:
        return None
    sized, vertex_weighted, weighted = (digit == "1" for digit in (match[3] or "").zfill(3))
    own = int(match[4] or 1) * vertex_weighted
    return _Header(line, int(match[1]), int(match[2]), sized, own, weighted)


def _totals(header: _Header) -> tuple[int, int]:
    """Return how many fields the edges would take, if listed at one end or at both."""
    return header.edges * (1 + header.weighted), 2 * header.edges * (1 + header.weighted)


def _reads_as(source: Source, both_ways: bool) -> bool:
    header = _header(first_rows(source.text, "%")[0])
    if header is None or header.count > source.text.data.count(b"\n") + 64:
        return False
    try:
        return read(source).undirected or not both_ways
    except InputError:
        return False


def _miscounted(text: Text, header: _Header, counts: str) -> InputError:
    cause = f"as a METIS header, this line promises {counts} (if it is not one: {_OTHERWISE})"
    return text.error(cause, header.line.number)
