"""Whether a table that does not say what it is can be trusted to be an edge list."""

import re

import numpy as np

from clgraph.graph.convert import Edges
from clgraph.graph.roles import CHOOSE
from clgraph.io.decoding import Text
from clgraph.io.text.headers import Heading, counts_rows
from clgraph.text import is_number

_OTHERWISE = "if it is one: --input-format edge-list"
_SYNTAX = re.compile(r"[:;={}]$|^[{}<]|^(?:-+|\*|//.*|import|from)$")
_FEWEST_TELLING_ROWS = 3


def check_layout(text: Text, heading: Heading) -> tuple[str, ...]:
    """Refuse unnamed columns if the first two may well not be the ends of an edge. A slighter doubt
    is returned as a note."""
    rows = [fields for _, fields in heading.body if len(fields) == 3]
    if heading.width != 3 or not rows:
        return ()
    first, second, third = (list(column) for column in zip(*rows, strict=True))
    quoted = all(re.fullmatch(r'\s*"[^"]*"[^"]*', line.text) for line, _ in heading.body)
    # With commas and from 0, it is what pandas writes for an index.
    as_pandas = first[0] == "0" and "," in heading.body[0][0].text
    if counts_rows(first):
        cause = "column 1 counts the rows, so it may be an index"
        if quoted or _both_hold_ids(first, second, third, as_pandas):
            raise text.error(f"{cause}; {CHOOSE}: 2,3 if so, and otherwise 1,2,3", heading.line)
        if as_pandas and all(map(str.isdecimal, second + third)):
            return (f"{cause}, but it was read as the sources (else: --columns 2,3)",)
    words = set(second)
    if any(map(is_number, words)) or words & {*first, *third}:
        return ()
    linked = set(first) & set(third) and len(set(third)) >= max(len(words), len(rows) / 3)
    if linked or (len(words) == 1 < len(rows) and not any(map(is_number, third))):
        cause = "the middle column may be the kind of edge, as in SIF"
        raise text.error(f"{cause}; use --input-format sif, or {CHOOSE}", heading.line)
    return ()


def check_edges(text: Text, edges: Edges) -> None:
    """Refuse text labels if the only sign of a graph is that there are two columns."""
    labels, count = edges.labels.array, len(edges.sources)
    if labels.dtype != object:
        return
    sources, targets = (labels[end[:200]].tolist() for end in (edges.sources, edges.targets))
    reason = None
    marked = [any(map(_SYNTAX.search, ends)) for ends in zip(sources, targets, strict=True)]
    if 2 * sum(marked) > len(marked):
        reason = "its rows look like settings, markup or code"
    elif count > 1 and all(map(is_number, targets)) and not any(map(is_number, sources)):
        if np.bincount(edges.sources).max() == 1:
            reason = "it has one row for each name, and a number beside it"
    elif len(labels) == 2 * count and edges.weights is None:
        sentences = any(re.search(r"[a-z][.!?]$", label) for label in targets)
        if count >= _FEWEST_TELLING_ROWS or sentences:
            reason = "no two rows share a vertex"
    if reason is not None:
        raise text.error(f"this does not look like an edge list: {reason} ({_OTHERWISE})")


def _both_hold_ids(first: list[str], second: list[str], third: list[str], as_pandas: bool) -> bool:
    """Whether the last two columns are more alike than a target and a weight would be."""
    if not all(map(str.isdecimal, second + third)):
        return not any(map(is_number, second + third))
    shared = len(set(second) & set(third))
    if len(first) > 1 and not set(second) & set(first):
        return shared > 0 and int(second[0]) != len(first) + int(first[0])
    chain = sum(int(b) == int(a) + 1 for a, b in zip(first, second, strict=True))
    largest = [max(map(int, column)) for column in (second, third)]
    alike = max(largest) <= 1.5 * min(largest) and 3 * shared >= len(set(third))
    return 2 * chain < len(first) and (shared > 0 if as_pandas else len(first) > 5 and alike)
