"""DIMACS: `p sp n m` with arcs `a u v w`, or `p edge n m` with undirected edges `e u v`.

The PACE challenges use the same problem line, as in `p tw n m`, over untagged edges `u v`.
"""

import re
from typing import Literal

from clgraph.graph.convert import Edges
from clgraph.graph.csr import MAX_VERTICES
from clgraph.graph.labels import Labels, factorize
from clgraph.io.decoding import Line, Text
from clgraph.io.format import Parsed
from clgraph.io.source import Source
from clgraph.io.text.layout import Layout
from clgraph.io.text.sniff import first_rows
from clgraph.io.text.table import read_table

# A flow problem marks its source and its sink as `n ID s` and `n ID t`.
_COMMENT = r"(?:c(?:\s|$)|n\s+\d+\s+[st]\s*$)"
_PROBLEM = re.compile(r"\s*p\s+[A-Za-z]+\s+([0-9]{1,20})\s+([0-9]{1,20})\s*")
# The PACE problems whose rows are undirected edges. Others, such as `p hs`, list sets of any size.
_PACE_PROBLEM = re.compile(r"\s*p\s+(tw|td|tdp|tww|cep|ds)\s")
_WEIGHTED_ARC = re.compile(r"\s*a\s+\d+\s+\d+\s+\S+\s*")


def recognises(source: Source) -> bool:
    """Look for a problem line, or for a file that opens with nothing but arcs."""
    head = _head(source.text)
    if head and _PROBLEM.fullmatch(head[0].text):
        return True
    return bool(head) and all(_WEIGHTED_ARC.fullmatch(line.text) for line in head)


def read(source: Source) -> Parsed:
    text = source.text
    head = _head(text)
    problem = _PROBLEM.fullmatch(head[0].text) if head else None
    body = head[1:] if problem else head
    if not problem and not body:
        raise text.error("there is neither a problem line nor an arc")
    start = body[0].start if body else len(text.view)
    if _PACE_PROBLEM.match(head[0].text) and not (body and body[0].text.split()[0] in ("a", "e")):
        layout = Layout(start=start, width=2, columns={0: "label", 1: "label"}, comment=_COMMENT)
    else:
        layout = _tagged_layout(text, head[0], body, start)
    if problem:
        text.check_size(int(problem[1]), int(problem[2]), head[0].number)
    table = read_table(text, layout)

    notes, columns = table.notes, list(layout.columns)[:2]
    if problem:
        count, promised = int(problem[1]), int(problem[2])
        if len(table) != promised:
            cause = f"this line promises {promised:,} edges, but {len(table):,} follow"
            raise text.error(cause, head[0].number)
        sources, targets = (table.indices(column, 1, count) for column in columns)
        coded = Labels(range(1, count + 1)), sources, targets
    else:
        coded = factorize(table.indices(1, 0, MAX_VERTICES), table.indices(2, 0, MAX_VERTICES))
        notes += ("there is no problem line, so the vertices are the ids that occur",)
    weights = table.columns.get(3)
    return Parsed(Edges(*coded, weights, notes), layout.tag != "a")


def _tagged_layout(text: Text, first: Line, body: list[Line], start: int) -> Layout:
    tag, *fields = body[0].text.split() if body else ["a", "u", "v"]
    if tag not in ("a", "e") or len(fields) not in (2, 3):
        cause = (
            f"expected an arc `a FROM TO WEIGHT` or an edge `e U V`, found {body[0].text[:60]!r}"
        )
        raise text.error(cause, body[0].number)
    columns: dict[int, Literal["label", "number"]] = {1: "label", 2: "label"}
    if len(fields) == 3 or (bool(body) and first.text.split()[:2] == ["p", "sp"]):
        columns[3] = "number"
    return Layout(start=start, width=len(columns) + 1, columns=columns, comment=_COMMENT, tag=tag)


def _head(text: Text) -> list[Line]:
    return first_rows(text, _COMMENT)[:3]
