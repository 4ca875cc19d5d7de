"""Text that would pass for an edge list, or fail as one for the wrong reason."""

import re
from itertools import pairwise

from clgraph.io.source import Source
from clgraph.io.text.layout import split_fields
from clgraph.io.text.sniff import PLAIN_COMMENT, first_rows, separator
from clgraph.text import is_number

_ANSWER_NAME = re.compile(r"[-_](output|[A-Z]{2,4})$")
_UNREACHED = str(2**63 - 1)


def reason(source: Source) -> str | None:
    """Return why the file is not a graph, if there is good evidence of that."""
    sample = first_rows(source.text, PLAIN_COMMENT)
    if not sample:
        return None
    start = sample[0].text.lstrip()
    if re.match(r"<(\?xml|!doctype|html)", start, re.IGNORECASE):
        return "this is a web page or other markup, and neither GraphML nor GEXF"
    if start.startswith("version https://git-lfs"):
        return "this is a Git LFS pointer, and not the file that it stands for"
    if all(re.match(r"\s*[\w.-]+(?:\s*=|: +[^\t,;]+$)", line.text) for line in sample):
        return "this is a list of settings, `name = value` or `name: value`, and not of edges"

    delimiter = separator(sample)
    rows = [split_fields(line.text, delimiter) for line in sample]
    if len(rows) == 1 and sum(not is_number(field) for field in rows[0]) > 4 and delimiter is None:
        return "this is one line of prose, and not a list of edges"
    if all(len(row) == 1 and is_number(row[0]) for row in rows):
        partner = f"; the edges are in {source.stem}.e" if source.suffix == ".v" else ""
        return f"this is a list of single numbers, and an edge needs two vertices{partner}"
    if len(rows) < 3 or not all(
        len(r) == 2 and re.fullmatch("[0-9]{1,19}", r[0]) and is_number(r[1]) for r in rows
    ):
        return None
    values, ascending = (
        [row[1] for row in rows],
        all(int(a[0]) < int(b[0]) for a, b in pairwise(rows)),
    )
    fractions = sum(not value.removeprefix("-").isdigit() for value in values) * 2 > len(values)
    named = not source.suffix and _ANSWER_NAME.search(source.stem)
    if ascending and (fractions or named or values.count(_UNREACHED) > 1):
        return "it has one value for each vertex, as an algorithm's answer does, and no edges"
    return None
