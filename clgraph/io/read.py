"""Reading a graph file. Its format is detected from its content, because extensions mislead."""

import os
import re
import warnings
from dataclasses import replace
from typing import Protocol, get_args

from clgraph.errors import ClgraphError, ClgraphWarning, HostCapacityError, InputError
from clgraph.graph.csr import Duplicates
from clgraph.graph.graph import Graph, assemble, edges_of
from clgraph.graph.notes import warn_of_guesses
from clgraph.io.foreign import refuse_by_name
from clgraph.io.format import Format, Parsed
from clgraph.io.source import Source
from clgraph.progress import Progress
from clgraph.text import unknown

_ALIASES = {
    **dict.fromkeys(
        ("edgelist", "snap", "konect", "graphalytics", "csv", "tsv", "xlsx"), "edge-list"
    ),
    "mtx": "matrix-market",
    "gr": "dimacs",
    "pace": "dimacs",
    "adjlist": "adjacency-list",
    "sg": "gap-serialized",
    "node-link": "json",
}
# Formats that a first row of column names, or a choice of columns, rules out.
_GUESSED = ("metis", "matrix", "adjacency-list")
# The formats from this one on have no mark of their own.
_FIRST_GUESS = "sif"
_BARE_NUMBERS = re.compile(rb"\d[\d\s,.]*")
_ON_DIRECTION = re.compile("--(un)?directed|graph is directed")


class Formats(Protocol):
    """The installed formats. The registry of plugins provides them."""

    formats: dict[str, Format]
    built_in_formats: list[Format]

    def format(self, name: str) -> Format: ...


def read_file(
    known: Formats,
    path: str | os.PathLike[str],
    directed: bool | None,
    format: str | None,
    duplicates: Duplicates,
    columns: str | None,
    header: bool | None,
    sheet: str | None,
) -> tuple[Graph, str]:
    """Return the graph and the name of its format. `clgraph.read_graph` describes the arguments."""
    if duplicates not in get_args(Duplicates):
        raise InputError(unknown("duplicates rule", duplicates, get_args(Duplicates)))
    if format is not None and format not in known.formats:
        format = _ALIASES.get(format, format)
    chosen = None if format is None else known.format(format)
    with Progress("reading", 1.5) as progress:
        source = Source(
            path,
            columns,
            header,
            progress.advance,
            sheet=None if sheet is None else str(sheet),
            for_edges=True,
            format_given=chosen is not None,
            directed=directed,
        )
        name = source.name
        try:
            chosen = chosen or _detect(known, source)
            if not chosen.tabular and (columns is not None or header is not None):
                raise source.error(
                    f"--columns and --header apply to edge lists, and this is {chosen.name}"
                )
            parsed = chosen.read(source)
            notes = (*source.notes, *(source.text.notes if "text" in vars(source) else ()))
            del source  # It takes as much memory as everything else together.
            progress.advance(0.1)
            graph = _graph(parsed, notes, directed, duplicates)
        except MemoryError:
            raise HostCapacityError(f"{name}: there is not enough memory to read it") from None
        except InputError as error:
            if str(error).startswith(name):
                raise
            kind = HostCapacityError if isinstance(error, HostCapacityError) else InputError
            raise kind(f"{name}: {error}") from None
    warn_of_guesses(graph.notes, name)
    return graph, chosen.name


def _detect(known: Formats, source: Source) -> Format:
    """Other plugins' formats are tried first. If two of them claim the file, the user chooses."""
    built_in = known.built_in_formats
    added = [f for f in known.formats.values() if f not in built_in and _claims(f, source)]
    if len(added) > 1:
        names = " or ".join(format.name for format in added)
        raise source.error(f"it may be {names}; say which with --input-format")
    if source.columns is not None or source.header is not None:
        built_in = [format for format in built_in if format.name not in _GUESSED]
    for format in added:
        return format
    # Loading every reader takes a noticeable part of a small run, and bare numbers rule out most.
    bare = source.suffix != ".sif" and _BARE_NUMBERS.fullmatch(source.head)
    for format in built_in:
        if bare and format.name not in (*_GUESSED, "edge-list"):
            continue
        if format.name == _FIRST_GUESS and source.columns is None:
            refuse_by_name(source)
        if format.recognises(source):
            return format
    raise source.error("no format is installed; `clgraph plugins` says why")


def _claims(format: Format, source: Source) -> bool:
    try:
        return format.recognises(source)
    except ClgraphError:  # It asked for the text of a binary file.
        return False
    except Exception as error:
        warnings.warn(f"the format {format.name} failed: {error!r}", ClgraphWarning, stacklevel=2)
        return False


def _graph(
    parsed: Parsed | Graph, notes: tuple[str, ...], directed: bool | None, duplicates: Duplicates
) -> Graph:
    if isinstance(parsed, Graph):
        if directed in (None, parsed.directed):
            parsed._notes = notes + parsed.notes
            return _with_direction(parsed, directed, "")
        parsed = Parsed(edges_of(parsed), not parsed.directed)
    edges = replace(parsed.edges, notes=notes + parsed.edges.notes)
    if directed is not None:
        edges = replace(edges, notes=tuple(n for n in edges.notes if not _ON_DIRECTION.search(n)))
    if directed and parsed.undirected:
        edges = edges.mirrored(True)
    graph = assemble(edges, not parsed.undirected if directed is None else directed, duplicates)
    return _with_direction(graph, directed, parsed.why)


def _with_direction(graph: Graph, asked: bool | None, why: str) -> Graph:
    """Record whether the graph is directed, and why."""
    kind = "directed" if graph.directed else "undirected"
    if asked is not None:
        why = f"--{kind} was given"
    elif not why:
        why = (
            "the file's edges go one way (else: --undirected)"
            if graph.directed
            else "the file says so"
        )
    graph._origin = {**graph._origin, "direction": f"{kind}, since {why}"}
    return graph
