"""The columns of a text table that are neither an end nor the weight. Each gets the type that fits
all its cells, and is read only when it is first asked for."""

import os
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from clgraph.errors import InputError
from clgraph.graph.rows import Columns
from clgraph.io.text.table import Table, read_table

_LARGE_BYTES = 1 << 23
_NO_NUMBER = r"(?i)^(na|n/a|nan|null|none|#n/a|\\n)$"
_CODE = r"^[-+]?0\d|^\d{19,}$"


def reader_of(table: Table, names: Mapping[int, str], path: Path | None) -> Callable[[], Columns]:
    """Return a function that reads the columns of these indices. `path` is the text's file."""
    if not names:
        return dict
    text = replace(table.text, advance=lambda share: None, samples={})
    kinds = dict.fromkeys(names, "text")
    layout = replace(table.layout, columns=kinds, flags={}, notation=None, short_rows=True)  # type: ignore[arg-type]
    is_mapped = not isinstance(text.view, bytes)
    before = _stamp(path) if is_mapped else None

    def read() -> Columns:
        now = _stamp(path) if before else None
        if before and now and now != before and now[0] == before[0]:  # It was written in place.
            raise InputError(f"{text.name} has changed since it was read; read it again")
        cells = read_table(text, layout).columns
        return {name: typed_cells(cells.pop(index)) for index, name in names.items()}

    # A mapping costs no memory meanwhile, but on Windows it would keep the file from being written.
    can_wait = sys.platform != "win32" if is_mapped else len(text.view) < _LARGE_BYTES
    return read if can_wait else read().copy


def typed_cells(cells: Any) -> Any:
    """Turn Arrow text into booleans, whole numbers or floats if it all is one of those.

    An empty cell is missing. Digits with a leading zero, as in a postcode, stay text.
    """
    import pyarrow as pa
    import pyarrow.compute as pc

    from clgraph.io.arrow import as_column, from_numpy, matches, to_numpy
    from clgraph.io.text.numerals import loose_numbers

    if len(cells) == 0:
        return np.empty(0, object)
    cells = cells.combine_chunks()
    empty = to_numpy(pc.binary_length(cells)) == 0
    starts_as_text = matches(cells[:100], r"(?i)^(?:[a-eghj-mo-su-z]|[fint]\w{8})").any()
    if not (starts_as_text or empty.all()):
        gaps = empty | matches(cells, _NO_NUMBER)
        filled = cells.filter(from_numpy(~gaps))
        places = from_numpy(np.ma.masked_array(np.cumsum(~gaps) - 1, gaps))
        if len(filled) and matches(filled, "(?i)^(true|false)$").all():
            return as_column(from_numpy(matches(filled, "(?i)^t")).take(places))
        with suppress(InputError):
            if len(filled) and not matches(filled, _CODE).any():
                numbers = loose_numbers(filled, lambda _, cause: InputError(cause), [])
                return as_column(from_numpy(numbers).take(places))
    return as_column(pc.if_else(from_numpy(empty), pa.scalar(None, cells.type), cells))


def _stamp(path: Path | None) -> tuple[int, int, int] | None:
    try:
        status = os.stat(path or "")
    except OSError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns
