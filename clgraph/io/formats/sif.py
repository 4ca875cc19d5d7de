"""Cytoscape's SIF: a vertex, a kind of interaction and its targets per line, or a vertex alone."""

import numpy as np

from clgraph.graph.column_names import named_endpoints
from clgraph.graph.convert import Edges
from clgraph.io.format import UNSAID, Parsed
from clgraph.io.source import Source
from clgraph.io.text.layout import split_fields
from clgraph.io.text.sniff import PLAIN_COMMENT, first_rows
from clgraph.text import is_number

# Cytoscape's and Pathway Commons' own names for interactions.
_KINDS = {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp", "interacts with", "interacts-with"}


def recognises(source: Source) -> bool:
    if source.columns is not None:
        return False
    sample, by_name = first_rows(source.text, PLAIN_COMMENT), source.suffix == ".sif"
    if not sample or not (by_name or any(k in sample[0].text + sample[-1].text for k in _KINDS)):
        return False
    rows = [split_fields(line.text, "\t" if "\t" in line.text else None) for line in sample]
    kinds = {row[1] for row in rows if len(row) > 1}
    if by_name and not kinds & _KINDS:  # An edge list may have that extension too.
        weighted = all(len(row) == 3 and is_number(row[2]) for row in rows[1:] or rows)
        numbered = is_number(rows[-1][0]) and not any(map(is_number, kinds))
        return any(len(row) > 2 for row in rows) and (numbered or not weighted)
    return by_name or (bool(kinds) and kinds <= _KINDS and all(len(row) != 2 for row in rows))


def read(source: Source) -> Parsed:
    from clgraph.io.text.ragged import Ragged
    from clgraph.io.text.rows import factorize_text

    text, notes = source.text, ["it was read as SIF, and the kinds of interaction were not used"]
    sample = first_rows(text, PLAIN_COMMENT)
    if not sample:
        raise text.error("there are no vertices in it")
    # By the format's rule, one tab anywhere makes spaces part of the names.
    delimiter = "\t" if text.view.find(b"\t") >= 0 else None
    headed = named_endpoints(split_fields(sample[0].text, delimiter)) == [0, 2]
    table = Ragged.read(text, sample[0].end * headed, PLAIN_COMMENT, delimiter)
    for row in np.flatnonzero(table.widths == 2)[:1]:
        raise text.error("in SIF an interaction needs a target", int(table.lines[row]))
    (rows, places), every = table.rows_and_places(), np.arange(len(table.fields))
    for index in np.flatnonzero(table.matching("^$"))[:1]:
        raise table.blame(every)(index, f"field {places[index] + 1} is empty")
    ends = table.take(table.starts), table.take(every[places > 1])
    labels, owners, targets = factorize_text(*ends, notes)
    return Parsed(
        Edges(labels, owners[rows[places > 1]], targets, None, tuple(notes)), False, UNSAID
    )
