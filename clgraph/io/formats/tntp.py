"""TNTP, the road networks of traffic assignment: `<KEY> value` lines, and then one link per row.

The columns have a fixed order. The weight is the length, unless `--columns` picks another.
"""

import re
from dataclasses import replace

import numpy as np

from clgraph.errors import InputError
from clgraph.graph.convert import Edges
from clgraph.graph.csr import MAX_VERTICES
from clgraph.graph.labels import Labels, factorize
from clgraph.graph.roles import find_roles
from clgraph.io.format import Parsed
from clgraph.io.source import Source
from clgraph.io.text.layout import Kind, Layout
from clgraph.io.text.other_columns import reader_of
from clgraph.io.text.table import read_table

_COLUMNS = (
    *("init_node", "term_node", "capacity", "length", "free_flow_time"),
    *("b", "power", "speed", "toll", "link_type"),
)
_END = re.compile(rb"<END OF METADATA>[^\n]*\n?", re.IGNORECASE)


def recognises(source: Source) -> bool:
    return re.match(rb"(?:\s*~[^\n]*\n)*\s*<NUMBER OF \w+>", source.text.view[:4096]) is not None


def read(source: Source) -> Parsed:
    text = replace(source.text, view=source.text.data.replace(b";", b" "), samples={})
    end = _END.search(text.view)
    if end is None:
        raise text.error("a TNTP file needs the line <END OF METADATA>")
    stated = dict(re.findall(r"<([A-Z ]+)>[ \t]*(\d{1,18})", text.view[: end.start()].decode()))
    if "TOTAL OD FLOW" in stated:
        raise text.error("this is a TNTP table of trips; the links are in the file named _net")
    lines = (line for line in text.lines() if line.start >= end.end())
    names: list[str] = []
    for line in lines:
        if not line.text.lstrip().startswith("~"):
            break
        names = [name.strip() for name in line.text.strip(" \t~").split("\t") if name.strip()]
    else:
        raise text.error("there are no links in it")
    width = len(line.text.split())
    names = names if len(names) == width else list(_COLUMNS[:width])
    default = "1,2,4" if width > 3 else "1,2"
    try:
        roles = find_roles(names, [[]] * width, source.columns or default, None, source.weight)
    except InputError as error:
        raise text.error(str(error), line.number) from None
    kinds: dict[int, Kind] = {roles.source: "label", roles.target: "label"}
    if roles.weight is not None:
        kinds[roles.weight] = "number"
    table = read_table(text, Layout(start=line.start, width=width, columns=kinds, comment="~"))

    if (links := int(stated.get("NUMBER OF LINKS", len(table)))) != len(table):
        raise text.error(f"its header promises {links:,} links, but {len(table):,} follow")
    sources, targets = (table.indices(end, 0, MAX_VERTICES) for end in (roles.source, roles.target))
    count, notes, ids = int(stated.get("NUMBER OF NODES", 0)), [], np.append(sources, targets)
    if 1 <= ids.min() <= ids.max() <= count:
        text.check_size(count, links, 1)
        coded = Labels(range(1, count + 1)), sources - 1, targets - 1
    else:
        coded = factorize(sources, targets)
        notes.append("the nodes are not numbered as counted, so they are the ids that occur")
    if (first := int(stated.get("FIRST THRU NODE", 1))) > 1:
        notes.append(f"the nodes below {first:,} are zones, but paths here may pass through them")
    weights = None if roles.weight is None else table.columns[roles.weight]
    edges = Edges(*coded, weights, (*notes, *table.notes), columns=str(roles))
    others = reader_of(table, {index: roles.names[index] for index in roles.others}, None)
    return Parsed(roles.with_rows(edges, others), False)
