"""GML, through NetworkX, with the text first put in the narrower form that its parser takes."""

import re
import warnings
from importlib.util import find_spec
from typing import Any

from clgraph.graph.labels import typed_labels
from clgraph.graph.rows import attribute_table, attributes_of
from clgraph.io.format import Parsed
from clgraph.io.formats.attributed import AttributedEdges
from clgraph.io.source import Source

_START = re.compile(r'(?:\s*(?:#[^\n]*\n|\w+ +(?:"[^"]*"|[\d.]+)\s))*\s*graph\s*\[')
# The file's key `directed` is renamed to this, so that NetworkX hands it over untouched.
_DIRECTED = "statedAsDirected"


def recognises(source: Source) -> bool:
    return _START.match(source.text.view[:4096].decode(errors="replace")) is not None


def read(source: Source) -> Parsed:
    text = _for_networkx(source.text.data.decode())
    # As a directed multigraph, each edge keeps its ends in order and may be repeated.
    start = _START.match(text)
    if start is not None:
        text = f"{text[: start.end()]} multigraph 1 directed 1 {text[start.end() :]}"
    graph, edges = _parsed(source, text), AttributedEdges()
    undirected = not graph.graph.get(_DIRECTED)
    for tail, head, data in graph.edges(data=True):
        edges.add(tail, head, data, not data.pop(_DIRECTED, not undirected))
    ids, of_nodes = list(graph), attributes_of(list(graph.nodes.values()))
    labels = [*map(str, ids)]
    for key in ("label", "name"):
        names = [str(name) for name in of_nodes.get(key, ()) if name is not None]
        if len(set(names)) == len(ids):
            labels = names
            of_nodes.pop(key, None)
            break
        if names:
            source.notes.append(f"the {key}s are not one per vertex, so they were not used")
    return edges.parsed(
        ids, typed_labels(labels), undirected, source, attribute_table(of_nodes, ())
    )


def _for_networkx(text: str) -> str:
    """Rewrite the text for NetworkX, which reads only ASCII, and would read 1e-05 as the number 1
    and an attribute `e`."""
    pieces = re.split(r'("[^"]*")', text)
    for index in range(0, len(pieces), 2):
        piece = re.sub(r"(?<=\s)([-+]?\d+)(?=[eE][-+]?\d+\b)", r"\1.0", pieces[index])
        piece = re.sub(r"(?<=[\s\[])multigraph\s+[01]\b", "", piece)
        piece = re.sub(r"(?<=[\s\[])directed(?=\s+[01]\b)", _DIRECTED, piece)
        pieces[index] = re.sub(r"(?<=\s)([-+]?)Inf\b", lambda sign: f"{sign[1] or '+'}INF", piece)
    return "".join(pieces).encode("ascii", "xmlcharrefreplace").decode()


def _parsed(source: Source, text: str) -> Any:
    if find_spec("networkx") is None:
        raise source.error(
            'this needs NetworkX; in clgraph\'s folder, run: pip install ".[networkx]"'
        )
    import networkx

    try:
        with warnings.catch_warnings(action="ignore"):
            return networkx.parse_gml(text, label=None)
    except Exception as error:  # Its parser fails in many ways.
        line = re.search(r"line (\d+)|at \((\d+),", str(error))
        cause = f"NetworkX cannot read this GML: {error}"
        raise source.error(cause, line and int(line[1] or line[2])) from None
