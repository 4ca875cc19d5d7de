"""The built-in formats, offered through the same hook as any plugin's.

The first format that recognises a file reads it. So those with a signature come first, and those
that must guess come last.
"""

from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module
from typing import Any

from clgraph.engine.hookspecs import hookimpl
from clgraph.io.format import Format
from clgraph.io.source import Source

_SINCE = dict.fromkeys(
    ("edge-index", "gexf", "json", "lgl", "networkx-edge-list", "sif", "tntp"), 2
)
_SINCE["feather"] = 3


def _late(place: str) -> Callable[..., Any]:
    """Wrap a function so that its module, and with it pyarrow, is imported on the first call."""
    module, _, name = place.rpartition(".")
    return lambda *given, **how: getattr(import_module(f"clgraph.io.formats.{module}"), name)(
        *given, **how
    )


def _starts(*marks: bytes) -> Callable[[Source], bool]:
    return lambda source: source.head.startswith(marks)


def _format(name: str, summary: str, recognises: Any, read: Any, tabular: bool = False) -> Format:
    recognises, read = (_late(f) if isinstance(f, str) else f for f in (recognises, read))
    return Format(
        name=name,
        summary=summary,
        recognises=recognises,
        read=read,
        tabular=tabular,
        since=_SINCE.get(name, 1),
    )


def _module(name: str, summary: str, module: str, tabular: bool = False) -> Format:
    """Declare a format whose module has the functions `recognises` and `read`."""
    return _format(name, summary, f"{module}.recognises", f"{module}.read", tabular)


def _never(source: Source) -> bool:
    """Recognise nothing, for a format that is used only when the user names it."""
    return False


@hookimpl
def clgraph_formats() -> Iterator[Format]:
    yield _format("clg", "clgraph's own binary form.", _starts(b"\x89CLGRAPH"), "binary.read")
    yield _format("parquet", "An edge list in Parquet.", _starts(b"PAR1"), "parquet.read", True)
    is_feather = _starts(b"ARROW1\0\0", b"FEA1\0\0\0\0")
    yield _format("feather", "An edge list in Feather.", is_feather, "parquet.read_feather", True)
    yield _format("npz", "A SciPy sparse matrix.", _starts(b"PK\x03\x04"), "npy.read_sparse")
    yield _format(
        "npy", "A NumPy matrix, or array of edges.", _starts(b"\x93NUMPY"), "dense.read", True
    )
    yield _format(
        "edge-index", "A NumPy array with a column per edge.", _never, "npy.read_edge_columns"
    )
    yield _format(
        "course-binary",
        "The CS149 and 15-418 courses' .graph.",
        "offsets.recognises_course",
        "offsets.read_course",
    )
    yield _format(
        "gap-serialized",
        "GAP's .sg and .wsg.",
        "offsets.recognises_serialised",
        "offsets.read_serialised",
    )
    yield _module("matrix-market", "Matrix Market.", "matrix_market")
    yield _module("dimacs", "DIMACS and PACE.", "dimacs")
    yield _format(
        "adjacency-graph",
        "Ligra's and PBBS's AdjacencyGraph text.",
        "offsets.recognises_text",
        "offsets.read_text",
    )
    for name, summary in (("graphml", "GraphML."), ("gexf", "Gephi's GEXF.")):
        yield _format(
            name, summary, f"xml_graphs.recognises_{name}", f"xml_graphs.read_{name}", True
        )
    yield _module("gml", "GML.", "gml", True)
    yield _module("json", "Node-link JSON, or a table of edges in JSON.", "json_graphs", True)
    yield _module("tntp", "TNTP road networks.", "tntp", True)
    yield _module("pajek", "Pajek's .net.", "pajek")
    yield _module("sif", "Cytoscape's SIF.", "sif")
    yield _module("lgl", "LGL.", "lgl")
    yield _module(
        "networkx-edge-list", "Two vertices and a dictionary per line.", "attribute_lists", True
    )
    yield _module("metis", "METIS.", "metis")
    yield _module("matrix", "A full matrix, with or without labels.", "dense")
    for kind, edge in (("adjacency", False), ("distance", True)):
        summary = f"A full matrix in which 0 is {'an' if edge else 'no'} edge."
        read = partial(_late("dense.read"), zero_is_edge=edge)
        yield _format(f"{kind}-matrix", summary, _never, read)
    yield _module("adjacency-list", "A vertex and its neighbours per line.", "adjacency_list")
    yield _format(
        "edge-list", "Source, target and maybe a weight.", _is_edge_list, "edge_list.read", True
    )


def _is_edge_list(source: Source) -> bool:
    """Accept almost any text, which the reader checks further. Known non-graphs get a clearer
    error."""
    from clgraph.io.not_graphs import reason

    if source.columns is None and (cause := reason(source)):
        raise source.error(f"{cause} (to read it as edges: --input-format edge-list)")
    return True
