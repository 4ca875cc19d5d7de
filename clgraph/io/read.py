"""Reading a graph file. Its format is detected from its content, because extensions mislead."""

import os
import re
import warnings
from dataclasses import dataclass, replace
from typing import Protocol, get_args

from clgraph.errors import ClgraphError, ClgraphWarning, HostCapacityError, InputError
from clgraph.graph.csr import Duplicates
from clgraph.graph.derived.two_mode import with_two_modes
from clgraph.graph.graph import Graph, assemble
from clgraph.graph.notes import warn_of_guesses
from clgraph.graph.views import with_direction
from clgraph.io.foreign import refuse_by_name
from clgraph.io.format import Format, Parsed
from clgraph.io.source import Source
from clgraph.progress import Progress
from clgraph.text import unknown
from clgraph.wording import errors_for_the_caller, for_the_caller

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


@dataclass(frozen=True, kw_only=True)
class Asked:
    """What the user said about a file. `clgraph.read_graph` describes each."""

    directed: bool | None = None
    format: str | None = None
    duplicates: Duplicates = "min"
    columns: str | None = None
    header: bool | None = None
    sheet: str | None = None
    weight: str | None = None
    two_mode: bool = False


def read_file(known: Formats, path: str | os.PathLike[str], asked: Asked) -> tuple[Graph, str]:
    """Return the graph and the name of its format."""
    with errors_for_the_caller():
        graph, format, name = _read(known, path, asked)
    graph._notes = tuple(map(for_the_caller, graph.notes))
    graph._origin = {key: for_the_caller(text) for key, text in graph._origin.items()}
    warn_of_guesses(graph.notes, name)
    return graph, format


def _read(known: Formats, path: str | os.PathLike[str], asked: Asked) -> tuple[Graph, str, str]:
    duplicates, format = asked.duplicates, asked.format
    if duplicates not in get_args(Duplicates):
        raise InputError(unknown("duplicates rule", duplicates, get_args(Duplicates)))
    if format is not None and format not in known.formats:
        format = _ALIASES.get(format, format)
    chosen = None if format is None else known.format(format)
    with Progress("reading", 1.5) as progress:
        source = Source(
            path,
            asked.columns,
            asked.header,
            progress.advance,
            sheet=None if asked.sheet is None else str(asked.sheet),
            for_edges=True,
            format_given=chosen is not None,
            directed=asked.directed,
            weight=asked.weight,
            two_mode=asked.two_mode,
        )
        name = source.name
        try:
            chosen = chosen or _detect(known, source)
            if not chosen.tabular and (asked.columns is not None or asked.header is not None):
                raise source.error(
                    f"--columns and --header apply to edge lists, and this is {chosen.name}"
                )
            parsed = chosen.read(source)
            notes = (*source.notes, *(source.text.notes if "text" in vars(source) else ()))
            del source  # It takes as much memory as everything else together.
            progress.advance(0.1)
            graph = _graph(parsed, notes, asked)
            if asked.weight == "":
                graph = graph.with_weights(None)
            elif asked.weight is not None and not (chosen.tabular and _has_chosen(graph)):
                graph = graph.with_weights(asked.weight)
            return graph, chosen.name, name
        except MemoryError:
            raise HostCapacityError(f"{name}: there is not enough memory to read it") from None
        except InputError as error:
            if str(error).startswith(name):
                raise
            kind = HostCapacityError if isinstance(error, HostCapacityError) else InputError
            raise kind(f"{name}: {error}") from None


def _has_chosen(graph: Graph) -> bool:
    """Whether its reader followed `source.weight`, which one written before that cannot."""
    return graph._rows is not None and graph._rows.weight_name is not None


def _detect(known: Formats, source: Source) -> Format:
    """Other plugins' formats are tried first. If two of them claim the file, the user chooses."""
    built_in = known.built_in_formats
    added = [f for f in known.formats.values() if f not in built_in and _claims(f, source)]
    if len(added) > 1:
        names = " or ".join(format.name for format in added)
        raise source.error(f"it may be {names}; say which with --input-format")
    if any(own is not None for own in (source.columns, source.header, source.weight or None)):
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


def _graph(parsed: Parsed | Graph, notes: tuple[str, ...], asked: Asked) -> Graph:
    directed, duplicates = asked.directed, asked.duplicates
    if isinstance(parsed, Graph):
        if asked.two_mode:
            raise InputError("--two-mode applies to lists of edges")
        parsed._notes = notes + parsed.notes
        if directed is False and parsed.directed and duplicates != "min":
            parsed._duplicates = duplicates
        return _with_reason(with_direction(parsed, directed), directed, "")
    edges = replace(parsed.edges, notes=notes + parsed.edges.notes)
    if directed is not None:
        edges = replace(edges, notes=tuple(n for n in edges.notes if not _ON_DIRECTION.search(n)))
    if asked.two_mode:
        edges = with_two_modes(edges)
    if directed and parsed.undirected:
        edges = edges.mirrored(True)
    graph = assemble(edges, not parsed.undirected if directed is None else directed, duplicates)
    return _with_reason(graph, directed, parsed.why)


def _with_reason(graph: Graph, asked: bool | None, why: str) -> Graph:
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
