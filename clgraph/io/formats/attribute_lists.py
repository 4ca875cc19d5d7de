"""NetworkX's default edge list: two vertices and a dictionary per line, as in `0 1 {'weight': 2}`.

NetworkX's own reader fails on what its writer makes of NumPy's numbers and of infinity, and cuts a
line at a `#` inside a label.
"""

import ast
import re
from dataclasses import replace
from typing import Any

import numpy as np

from clgraph.graph.labels import Labels, typed_labels
from clgraph.io.decoding import Line
from clgraph.io.format import UNSAID, Parsed
from clgraph.io.formats.attributed import AttributedEdges
from clgraph.io.source import Source
from clgraph.io.text.sniff import PLAIN_COMMENT, first_rows

_ROW = re.compile(r"\s*(.+?)([ ,;|\t])(\{(?:\}|['\"\d].*\}))\s*")
# A tuple is one label, whatever it holds.
_TUPLES = re.compile(r"(\(.*?\))[ ,;|\t](\(.*\))")


def recognises(source: Source) -> bool:
    sample = first_rows(source.text, PLAIN_COMMENT)
    return bool(sample) and _ROW.fullmatch(sample[0].text) is not None


def read(source: Source) -> Parsed:
    edges, known = AttributedEdges(), dict[str, dict[str, Any]]()
    for line in source.text.lines():
        if re.match(rf"\s*{PLAIN_COMMENT}", line.text):
            continue
        row = _ROW.fullmatch(line.text)
        if row is None:
            raise source.error("expected two vertices and a dictionary, as above", line.number)
        tuples = _TUPLES.fullmatch(row[1])
        ends = tuples.groups() if tuples else row[1].split(row[2] if row[2] != " " else None)
        if len(ends) != 2 or not all(ends):
            cause = (
                f"{row[1]!r} is not two vertices; if labels hold spaces, write the file with tabs"
            )
            raise source.error(cause, line.number)
        if row[3] not in known:
            known[row[3]] = _dictionary(source, line, row[3])
        edges.add(ends[0], ends[1], known[row[3]], two_way=False)
    ids = list(edges.ids)
    typed = typed_labels(ids).array  # type: ignore[arg-type]
    order = np.argsort(typed)
    parsed = edges.parsed([ids[i] for i in order], Labels(typed[order]), False, source)
    return replace(parsed, why=UNSAID)


def _dictionary(source: Source, line: Line, text: str) -> dict[str, Any]:
    """Parse a dictionary without running it. A value that is not a literal stays as text."""
    try:
        tree = ast.parse(text, mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        tree = None
    if not isinstance(tree, ast.Dict) or None in tree.keys:
        raise source.error(f"{text[:60]!r} is not a dictionary of attributes", line.number)
    return {
        str(_value(key)): _value(value) for key, value in zip(tree.keys, tree.values, strict=True)
    }


def _value(node: Any) -> Any:
    if isinstance(node, ast.Call) and len(node.args) == 1:  # As in np.float64(0.5).
        node = node.args[0]
    return node.value if isinstance(node, ast.Constant) else ast.unparse(node)
