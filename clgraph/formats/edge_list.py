"""Edge lists, as SNAP, KONECT and spreadsheets write them: source, target and maybe a weight."""

import re
from itertools import takewhile

import numpy as np

from clgraph.arrays import Array
from clgraph.formats.layout import is_number
from clgraph.formats.parsed import Parsed
from clgraph.formats.sniff import sniff
from clgraph.formats.source import Text
from clgraph.formats.table import Table, read_table
from clgraph.graph.convert import Edges
from clgraph.graph.labels import PLAIN_INTEGER, factorize

_KONECT = re.compile(r"%\s*(sym|asym|bip)\s+\w+")
_UNDIRECTED = re.compile(r"%\s*sym\b|#\s*undirected\b", re.IGNORECASE)
_SNAP_COUNTS = re.compile(r"#\s*Nodes:\s*\d+\s+Edges:\s*(\d+)")
_MARKED_ROW = re.compile(rb"^[ \t]*[#%][^\s#%]", re.MULTILINE)


def read(text: Text, columns: str | None, header: bool | None) -> Parsed:
    lines = (line.text.strip() for line in text.lines())
    comments = list(takewhile(lambda line: line.startswith(("#", "%")), lines))
    konect = _KONECT.match(comments[0]) if comments else None
    if konect and konect[1] == "bip":
        raise text.error("a bipartite KONECT file numbers its two sides apart; renumber one side")

    found = _table(text, columns, header, marks_are_data=False, konect=bool(konect))
    numbered = found and all(isinstance(found[0].columns[c], np.ndarray) for c in found[1][:2])
    # Among integer ids a leading # or % is a comment mark. Among names it may start one.
    if not numbered and (b"#" in text.data or b"%" in text.data) and _MARKED_ROW.search(text.data):
        without = len(found[0]) if found else 0
        found = _table(text, columns, header, marks_are_data=True, konect=bool(konect))
        if found and len(found[0]) > without:
            found[2].append("rows that start with # or % and no space were read as edges")
    if found is None or len(found[0]) == 0:
        raise text.error("there are no edges in it")
    table, used, notes = found

    sources, targets, *weights = (table.columns[column] for column in used)
    if isinstance(sources, np.ndarray) and isinstance(targets, np.ndarray):
        notes += _count_line_note(table, sources, targets, header) + _marked_row_note(table)
        coded = factorize(sources, targets)
    else:
        from clgraph.formats.rows import factorize_text

        coded = factorize_text(sources, targets)
        notes += _stray_text_note(coded[0].array)
    for counts in filter(None, map(_SNAP_COUNTS.match, comments)):
        if len(table) < int(counts[1]):
            notes.append(
                f"the header counts {int(counts[1]):,} edges, but there are {len(table):,}"
            )
    edges = Edges(*coded, weights[0] if weights else None, (*notes, *table.notes))
    return Parsed(edges, any(map(_UNDIRECTED.match, comments)))


def _table(
    text: Text, columns: str | None, header: bool | None, marks_are_data: bool, konect: bool
) -> tuple[Table, list[int], list[str]] | None:
    sniffed = sniff(text, columns, header, marks_are_data, konect)
    if sniffed is None:
        return None
    layout, used, notes = sniffed
    return read_table(text, layout), used, notes


def _count_line_note(
    table: Table, sources: Array, targets: Array, header: bool | None
) -> list[str]:
    """A first row `n m`, or `n n m`, that fits the rows after it may be counts, not an edge."""
    first = [table.columns[column][0] for column in sorted(table.columns)]
    rest = len(table) - 1
    if header is not None or rest == 0 or rest not in first[1:]:
        return []
    if first[0] < max(sources[1:].max(), targets[1:].max()):
        return []
    return ["the first row was read as an edge; if it counts the vertices and edges: --header"]


def _marked_row_note(table: Table) -> list[str]:
    """Among the edges, #2 or #N/A may be a comment, or a cell that went wrong."""
    data, start = table.text.data, table.layout.start
    if data.find(b"#", start) < 0 and data.find(b"%", start) < 0:
        return []
    match = _MARKED_ROW.search(data, start)
    if match is None:
        return []
    line = data.count(b"\n", 0, match.start()) + 1
    return [f"rows that start with # or % were skipped as comments, from line {line}"]


def _stray_text_note(labels: Array) -> list[str]:
    """One odd id turns every number into a name."""
    sample = labels[:: max(len(labels) // 100, 1)]
    if labels.dtype != object or sum(map(is_number, sample)) * 2 <= len(sample):
        return []
    odd = next((label for label in labels if not re.fullmatch(PLAIN_INTEGER, label)), labels[-1])
    return [f"the ids are text, as typed, since {odd!r} is not a plain 64-bit integer"]
