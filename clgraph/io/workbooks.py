"""A workbook's sheet as text, with tabs between its cells and a line per row."""

import csv
import io
import re
from importlib.util import find_spec
from typing import Any

from clgraph.errors import InputError
from clgraph.graph.column_names import named_endpoints, paired_endpoints
from clgraph.io.packing import damage
from clgraph.text import listed, unknown

_ABOUT = re.compile(r"read[ _-]?me|notes?|about|info|cover|contents|instructions|licen[cs]e")
_TOP_ROWS = 8


def sheet_as_text(data: bytes, wanted: str | None, for_edges: bool, notes: list[str]) -> bytes:
    """The sheet that is `wanted` by name or number, or else the first that seems to hold data."""
    if find_spec("openpyxl") is None:
        raise InputError(
            'workbooks need openpyxl; in clgraph\'s folder, run: pip install ".[xlsx]"'
        )
    import pandas as pd

    with damage("workbook"):
        how = {"header": None, "dtype": object, "na_filter": False, "engine": "openpyxl"}
        sheets = pd.read_excel(io.BytesIO(data), sheet_name=None, **how)
    filled = [name for name, sheet in sheets.items() if not sheet.empty]
    if wanted is not None:
        chosen = _named(wanted, list(sheets))
    elif not filled:
        return b""
    else:
        chosen = max(filled, key=lambda name: _promise(name, sheets[name], for_edges))
        if others := [name for name in filled if name != chosen]:
            advice = " (else: --sheet)" * for_edges
            notes.append(f"the sheet {chosen!r} was read, and not {listed(others)}{advice}")
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    for number, row in enumerate(sheets[chosen].to_numpy().tolist(), start=1):
        if any(cell != cell for cell in row):
            raise InputError(f"row {number} has a cell with an error, such as #N/A")
        if any("\n" in cell for cell in row if isinstance(cell, str)):
            row = [" ".join(str(cell).splitlines()) for cell in row]
        writer.writerow(row)
    return text.getvalue().encode()


def _named(wanted: str, names: list[str]) -> str:
    for name in names:
        if name.lower() == wanted.lower():
            return name
    if wanted.isdecimal() and 1 <= int(wanted[:9]) <= len(names):
        return names[int(wanted) - 1]
    raise InputError(f"--sheet: {unknown('sheet', wanted, names)}")


def _promise(name: str, sheet: Any, for_edges: bool) -> tuple[bool, ...]:
    """How likely the sheet is to be the one with the data. A larger tuple is more likely."""
    is_data = _ABOUT.fullmatch(name.strip().lower()) is None
    if not for_edges:
        return (is_data,)
    rows = [[str(cell) for cell in row] for row in sheet.head(_TOP_ROWS).to_numpy().tolist()]
    headed = any(named_endpoints(row) or paired_endpoints(row) for row in rows)
    tabular = any(sum(map(bool, row)) > 1 for row in rows)
    return headed, is_data, tabular, re.search("edge|link|arc", name.lower()) is not None
