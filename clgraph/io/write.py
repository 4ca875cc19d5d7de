"""`clgraph.write_graph`. The extension picks the format, and a notice says what it cannot hold."""

import os
import re
from collections.abc import Iterator
from contextlib import nullcontext
from importlib import import_module
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from clgraph.arrays import Array
from clgraph.errors import InputError
from clgraph.files import check_writable, writing
from clgraph.graph.graph import Graph
from clgraph.graph.labels import FLOAT_INTEGER, PLAIN_INTEGER
from clgraph.io.formats import binary
from clgraph.io.results.frames import FrameTable
from clgraph.io.results.writers import write_delimited, write_parquet
from clgraph.io.text.own_text import TEXT_LABELS, guarded_label
from clgraph.text import counted
from clgraph.wording import parameter, warn

_LISTS = (".txt", ".el", ".wel", ".edges", ".edgelist")
_SHEETS = {".csv": ",", ".tsv": "\t"}
_KINDS = (".clg", ".parquet", ".mtx", ".graphml", ".gexf", *_SHEETS, *_LISTS)
_CODECS = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}
_KEEPS_ALL = "a .clg file keeps everything"


def check_graph_destination(path: Path) -> str:
    """Refuse a path that cannot take a graph, and return its format's extension."""
    kind = (path.with_suffix("") if path.suffix.lower() in _CODECS else path).suffix.lower()
    if kind not in _KINDS:
        raise InputError(
            f"cannot write {path}: its extension must be {', '.join(_KINDS)}, "
            f"with or without {', '.join(_CODECS)}"
        )
    check_writable(path)
    return kind


def write_graph(
    graph: Graph, path: str | os.PathLike[str], *, raw_labels: bool = False, rows: bool = False
) -> None:
    """Write a graph as .clg, .parquet, .mtx, .graphml, .gexf, .csv, .tsv or a list such as .txt.

    With `rows`, a .csv, .tsv or .parquet file gets the table of `graph.to_pandas()`, and not only
    the distinct edges and their weights.

    Unless `raw_labels` is set, a label that a spreadsheet would run gets an apostrophe in .csv and
    .tsv files.
    """
    path = Path(path)
    kind, codec = check_graph_destination(path), _CODECS.get(path.suffix.lower())
    if rows and kind not in (".parquet", *_SHEETS):
        raise InputError(f"{parameter('rows')} applies to .csv, .tsv and .parquet files")
    graph = graph._with_closed or graph
    with (
        writing(path) as raw,
        import_module(codec).open(raw, "wb") if codec else nullcontext(raw) as file,
    ):
        if kind == ".clg":
            binary.write(graph, file)
        elif kind == ".mtx":
            _write_matrix_market(graph, file)
        elif kind in (".graphml", ".gexf"):
            from clgraph.io.formats.xml_writers import write_gexf, write_graphml

            (write_gexf if kind == ".gexf" else write_graphml)(graph, file)
        elif rows:
            _write_rows(graph, file, kind, raw_labels)
        else:
            _write_edges(graph, file, kind, raw_labels)


class _Edges:
    """Each edge once, as a table. An undirected one is in the lower triangle if `numbered`."""

    def __init__(self, graph: Graph, labels: Array, numbered: bool = False) -> None:
        self._graph, self._labels, self._numbered = graph, labels, numbered

    def batches(self) -> Iterator[dict[str, Array]]:
        graph, csr, labels = self._graph, self._graph.outgoing, self._labels
        for sources, arcs in csr.blocks() if graph.num_edges else [(np.empty(0, int), slice(0))]:
            targets = csr.targets[arcs]
            once: Any = slice(None)
            if not graph.directed:
                once = sources >= targets if self._numbered else sources <= targets
            table = {"source": labels[sources[once]], "target": labels[targets[once]]}
            if csr.weights is not None:  # As float32, 16777216 would be printed short.
                table["weight"] = csr.weights[arcs][once].astype(np.float64)
            yield table


def _write_matrix_market(graph: Graph, file: BinaryIO) -> None:
    count = graph.num_vertices
    if graph.vertices.dtype == object or not np.array_equal(
        graph.vertices, np.arange(1, count + 1)
    ):
        _notice(f"Matrix Market numbers the vertices from 1, so the labels are lost; {_KEEPS_ALL}")
    field, symmetry = (
        "real" if graph.weighted else "pattern",
        "general" if graph.directed else "symmetric",
    )
    file.write(f"%%MatrixMarket matrix coordinate {field} {symmetry}\n".encode())
    file.write(f"{count} {count} {graph.num_edges}\n".encode())
    write_delimited(_Edges(graph, np.arange(1, count + 1), numbered=True), file, " ", header=False)


def _write_rows(graph: Graph, file: BinaryIO, kind: str, raw_labels: bool) -> None:
    table = FrameTable(graph.to_pandas())
    if kind in _SHEETS:
        write_delimited(table, file, _SHEETS[kind], raw_labels=raw_labels)
    else:
        write_parquet(table, file, _direction_mark(graph))


def _direction_mark(graph: Graph) -> dict[bytes, bytes]:
    from clgraph.io.formats.parquet import DIRECTED

    return {DIRECTED: str(graph.directed).lower().encode()}


def _write_edges(graph: Graph, file: BinaryIO, kind: str, raw_labels: bool) -> None:
    csr, named = graph.outgoing, graph.vertices.dtype == object
    joined = np.diff(csr.offsets) > 0
    joined[csr.targets] = True
    if not joined.all():
        lone = counted(int(np.count_nonzero(~joined)), "isolated vertex", "isolated vertices")
        _notice(f"a list of edges leaves out {lone}; {_KEEPS_ALL}")
    labels = _as_text(graph.vertices) if named else graph.vertices
    if kind == ".parquet":
        write_parquet(_Edges(graph, labels), file, _direction_mark(graph))
        return
    for label in labels[joined] if named else ():
        if not label or any(mark in label for mark in "\r\n\0"):
            raise InputError(f"a line of text cannot hold the label {label!r}; {_KEEPS_ALL}")
    numbers = f"{PLAIN_INTEGER}|{FLOAT_INTEGER}"
    like_numbers = named and all(re.fullmatch(numbers, label) for label in labels[joined])
    if kind in _SHEETS:
        if not graph.directed:
            _notice(f"a {kind} file cannot say that it is undirected; read it with --undirected")
        if named and not raw_labels:
            labels = _guarded(labels, like_numbers)
        if like_numbers and all(re.fullmatch(numbers, label) for label in labels[joined]):
            _notice(f"in a {kind} file, these text labels read back as integers; {_KEEPS_ALL}")
        write_delimited(_Edges(graph, labels), file, _SHEETS[kind], raw_labels=True, quoted=True)
        return
    file.write(f"# {'Directed' if graph.directed else 'Undirected'} graph\n".encode())
    file.write(f"# Nodes: {np.count_nonzero(joined)} Edges: {graph.num_edges}\n".encode())
    file.write(f"{TEXT_LABELS}\n".encode() * like_numbers)
    write_delimited(_Edges(graph, labels), file, "\t", header=named, raw_labels=True, quoted=True)


def _as_text(labels: Array) -> Array:
    texts = np.array([str(label) for label in labels.tolist()], object)
    if len(set(texts.tolist())) < len(texts):
        raise InputError("two labels are the same as text, so a list of edges would merge them")
    if any(type(label) is not str for label in labels.tolist()):
        _notice("labels that are neither all integers nor all text read back as text")
    return texts


def _guarded(labels: Array, like_numbers: bool) -> Array:
    safe = np.array([guarded_label(label, like_numbers) for label in labels.tolist()], object)
    if not np.array_equal(safe, labels):
        _notice("labels that a spreadsheet would change got an apostrophe; --raw-labels keeps them")
    return safe


def _notice(message: str) -> None:
    warn(message, stacklevel=4)
