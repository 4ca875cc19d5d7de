"""The columns of a delimited text table, read block by block on all cores.

A block of short whole numbers is parsed by `whole_numbers.py`, and one of plain numbers or words by
`plain_blocks.py`. Any other takes the slower path in `rows.py`, which defines what the text means
and words the errors.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from clgraph.arrays import Array
from clgraph.errors import InputError
from clgraph.io.decoding import Text
from clgraph.io.text import whole_numbers
from clgraph.io.text.blocks import Block, block_bounds, map_blocks
from clgraph.io.text.columns import Columns
from clgraph.io.text.layout import Layout
from clgraph.io.text.notation import DOUBTFUL_COMMA, NOTES, Clues


@dataclass(frozen=True, eq=False)
class Table:
    text: Text
    layout: Layout
    columns: dict[int, Any]
    notes: tuple[str, ...]
    plain: bool

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def line_of(self, row: int) -> int:
        """Find a row's line number. This is done only for an error, so that reading need not keep
        them."""
        from clgraph.io.text.rows import Rows

        for start, end in block_bounds(self.text, self.layout.start):
            rows = Rows(self.text, self.layout, start, end)
            if row < len(rows):
                return rows.line_of(row)
            row -= len(rows)
        raise IndexError(row)

    def error(self, row: int, cause: str) -> InputError:
        return self.text.error(cause, self.line_of(row))

    def indices(self, column: int, low: int, high: int) -> Array:
        """A column of vertex numbers from `low` to `high`, shifted to start at 0."""
        values = self.columns[column]
        if not isinstance(values, np.ndarray):
            from clgraph.io.text.numerals import loose_integers

            values = loose_integers(values, self.error)
        if len(values) and (values.min() < low or values.max() > high):
            row = int(((values < low) | (values > high)).argmax())
            raise self.error(row, f"vertex {values[row]} is outside the range {low} to {high}")
        shifted: Array = values.astype(np.int32) - low
        return shifted


def read_table(text: Text, layout: Layout) -> Table:
    def read(start: int, end: int) -> tuple[Block, int]:
        return _read_block(text, layout, start, end), end

    columns, rows, clues, plain = Columns(layout), 0, Clues(), True
    for block, end in map_blocks(text, layout.start, read):
        clues, plain = clues.joined(block.clues, rows), plain and block.plain
        rows += len(next(iter(block.columns.values())))
        columns.add(block.columns, (end - layout.start) / (len(text.view) - layout.start))
    if layout.notation is None and clues.need_context:
        del columns
        return read_table(text, replace(layout, notation=clues.notation))
    table = Table(
        text, layout, columns.joined(), (*NOTES[layout.notation or clues.notation],), plain
    )
    if clues.in_doubt:
        raise table.error(clues.doubtful_row or 0, DOUBTFUL_COMMA)
    return table


def _read_block(text: Text, layout: Layout, start: int, end: int) -> Block:
    data = text.piece(start, end)
    block = _read_whole_numbers(data, layout)
    if block is None and layout.notation is None:
        from clgraph.io.text.plain_blocks import read_names, read_numbers

        block = read_numbers(data, layout) or read_names(data, layout)
        if block is not None and "number" in layout.columns.values():
            block.clues = Clues(points=b"." in data)
    if block is None:
        from clgraph.io.text.rows import Rows

        block = Rows(text, layout, start, end).block()
    for column, values in block.columns.items():
        wide = isinstance(values, np.ndarray) and values.dtype == np.int64
        if wide and values.min(initial=0) >= 0 and values.max(initial=0) < 2**31:
            block.columns[column] = values.astype(np.int32)
    return block


def _read_whole_numbers(data: bytes, layout: Layout) -> Block | None:
    delimiter = layout.delimiter_in(data)
    if (
        layout.tag
        or not layout.is_numeric
        or data[:256].translate(None, f"0123456789\r\n{delimiter}".encode())
    ):
        return None
    if (rows := whole_numbers.parse(data, delimiter, layout.width)) is None:
        return None
    return Block(
        {
            column: rows[:, column] if kind == "label" else rows[:, column].astype(np.float64)
            for column, kind in layout.columns.items()
        }
    )
