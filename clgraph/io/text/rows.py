"""A block of text split into rows and fields by Arrow's string kernels, with line numbers."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from clgraph.arrays import Array
from clgraph.errors import InputError
from clgraph.graph.directions import NO_DIRECTION
from clgraph.graph.labels import FLOAT_INTEGER, PLAIN_INTEGER, Labels, are_exact_integers
from clgraph.graph.rows import FORWARD
from clgraph.io.arrow import from_numpy, matches, to_numpy
from clgraph.io.decoding import Text
from clgraph.io.text.blocks import Block
from clgraph.io.text.layout import BLANKS, Layout, field_pattern, leading_blanks
from clgraph.io.text.numbering import numbered
from clgraph.io.text.numerals import as_floats, clues_in, with_points
from clgraph.text import counted

_SEPARATOR = "\0"  # Never in the text: a file that holds it is refused as binary.


class Rows:
    """The data rows among the lines from offset `start` to `end`."""

    def __init__(self, text: Text, layout: Layout, start: int, end: int) -> None:
        self._text, self._layout, self._start = text, layout, start
        data = text.piece(start, end)
        self._quoted = b'"' in data
        lines = pc.utf8_ltrim(_lines(data), leading_blanks(layout.delimiter))
        lines = pc.utf8_rtrim(lines, BLANKS + (layout.delimiter or ""))
        if layout.delimiter is None and b"#" in data:
            lines = pc.replace_substring_regex(lines, r'^([^"]*?)\s+#\s.*', r"\1")
        wanted = ~matches(lines, f"^(?:{'' if layout.blank_rows else '$|'}{layout.comment})")
        wanted[-1] &= not data.endswith(b"\n")
        self._line_count = len(wanted) - 1
        self._indices = np.flatnonzero(wanted)
        lines = lines.filter(from_numpy(wanted))

        split = self._split(lines)
        offsets = to_numpy(split.offsets)
        self._fields, self._firsts, self._widths = split.values, offsets[:-1], np.diff(offsets)
        if layout.marks:
            rows = (self._widths == layout.width) | ~matches(lines, f"^[{layout.marks}]")
            self._indices, self._firsts = self._indices[rows], self._firsts[rows]
            self._widths = self._widths[rows]

    def __len__(self) -> int:
        return len(self._indices)

    def line_of(self, row: int) -> int:
        return self._text.data.count(b"\n", 0, self._start) + int(self._indices[row]) + 1

    def block(self) -> Block:
        layout = self._layout
        if layout.tag:
            tags = self._column(0)
            self._refuse(~matches(tags, f"^{layout.tag}$"), tags, f"is not {layout.tag!r}")
        needed = [column for column, kind in layout.columns.items() if kind in ("label", "number")]
        fewest = max(needed, default=0) + 1 if layout.short_rows else layout.width
        misfits = (self._widths < fewest) | (self._widths > layout.width)
        if misfits.any():
            row = int(misfits.argmax())
            found = counted(int(self._widths[row]), "field")
            uneven = layout.comment != "%" and not layout.tag and int(misfits.sum()) > 1
            hint = " (for a vertex and its neighbours per line: --input-format adjacency-list)"
            line = self._text.split_lines[self.line_of(row) - 1].decode()
            if line.count('"') % 2:
                raise self._error(row, f"{found}, and a quote that is never closed")
            if layout.delimiter and self._widths[row] < fewest <= line.count(layout.delimiter) + 1:
                raise self._column_error(row, f"field {self._widths[row] + 1} is empty")
            cause = f"{found}, where {layout.width} are expected" + hint * uneven
            raise (self._column_error if self._widths[row] > 1 else self._error)(row, cause)
        block = Block({}, plain=False)
        for column, kind in layout.columns.items():
            if kind == "flag":
                block.columns[column] = self._flags(column)
                continue
            if kind == "text":
                block.columns[column] = self._texts(column)
                continue
            values = self._column(column)
            if (empty := to_numpy(pc.binary_length(values)) == 0).any():
                raise self._column_error(int(empty.argmax()), f"field {column + 1} is empty")
            is_label = kind == "label"
            block.columns[column] = as_labels(values) if is_label else self._numbers(values, block)
        return block

    def ragged(self) -> tuple[Any, Array, Array, int]:
        """Return every field, each row's width, each row's line from 0, and the number of line
        ends."""
        fields, widths = self._unquoted(self._fields), self._widths
        if self._layout.blank_rows:  # A blank line splits into one empty field.
            filled = to_numpy(pc.binary_length(fields)) > 0
            fields, widths = fields.filter(from_numpy(filled)), widths * filled[self._firsts]
        return fields, widths, self._indices, self._line_count

    def _split(self, lines: Any) -> Any:
        delimiter = self._layout.delimiter
        if self._quoted:
            marked = pc.replace_substring_regex(lines, field_pattern(delimiter), r"\1" + _SEPARATOR)
            return pc.split_pattern(pc.utf8_rtrim(marked, _SEPARATOR), _SEPARATOR)
        return pc.split_pattern(lines, delimiter) if delimiter else pc.ascii_split_whitespace(lines)

    def _column(self, column: int) -> Any:
        return self._unquoted(self._fields.take(from_numpy(self._firsts + column)))

    def _unquoted(self, values: Any) -> Any:
        values = pc.utf8_trim(values, BLANKS)
        if self._quoted:
            inner = pc.replace_substring(pc.utf8_slice_codeunits(values, 1, -1), '""', '"')
            values = pc.if_else(pc.match_substring_regex(values, '^"([^"]|"")*"$'), inner, values)
        return values

    def _numbers(self, values: Any, block: Block) -> Array:
        notation = self._layout.notation
        if notation is None:
            block.clues = clues_in(values)
            if block.clues.need_context:  # The table is read again once all blocks are known.
                return np.zeros(len(values))
            notation = block.clues.notation
        plain = with_points(values, notation, self._error)
        numbers = as_floats(plain, values, self._column_error, "the weight ")
        self._refuse(np.isnan(numbers), values, "is not a number, so it cannot be a weight")
        return numbers

    def _texts(self, column: int) -> Any:
        """A row that ends before this column has an empty cell in it."""
        places = np.ma.masked_array(self._firsts + column, self._widths <= column)
        return self._unquoted(self._fields.take(from_numpy(places)).fill_null(""))

    def _flags(self, column: int) -> Array:
        """A row may end before this column."""
        given = self._widths > column
        values = self._unquoted(self._fields.take(from_numpy(self._firsts + column * given)))
        meanings = as_flags(values, self._layout.flags)
        for row in np.flatnonzero((meanings < 0) & given)[:1]:
            raise self._error(row, f"{values[int(row)].as_py()!r} {NO_DIRECTION}")
        return np.where(given, meanings, np.int8(FORWARD))

    def _column_error(self, row: int, cause: str) -> InputError:
        return self._error(row, cause + self._layout.advice)

    def _refuse(self, wrong: Array, values: Any, cause: str) -> None:
        if wrong.any():
            row = int(wrong.argmax())
            raise self._column_error(row, f"{values[row].as_py()!r} {cause}")

    def _error(self, row: int, cause: str) -> InputError:
        return self._text.error(cause, self.line_of(row))


def factorize_text(
    sources: Any,
    targets: Any,
    notes: list[str] | None = None,
    as_text: bool = False,
    quoted: bool = False,
) -> tuple[Labels, Array, Array]:
    """Like `labels.factorize`, for columns of which at least one is Arrow text. Unless they are to
    stay `as_text`, labels that are all whole numbers become integers. Those that were `quoted` as
    text do so only if they are all plain digits."""
    with ThreadPoolExecutor(2) as pool:
        (first, source_codes), (second, target_codes) = pool.map(_encoded, (sources, targets))
    names, codes = _encoded(pa.concat_arrays([first, second]))
    integers = None if as_text else _whole_numbers(names, floats_too=not quoted)
    for own in (codes[: len(first)], codes[len(first) :]):
        # A program writes a whole column in one way, so 1 and 1.0 in one column are two names.
        if integers is not None and len(np.unique(integers[own])) < len(own):
            integers = None
    rank: Array
    if integers is not None:
        if notes is not None and (floats := matches(names, "[.e]")).any():
            notes.append(f"ids such as {names[int(floats.argmax())].as_py()} were read as integers")
        labels, rank = np.unique(integers, return_inverse=True)
    else:
        order = to_numpy(pc.sort_indices(names)).astype(np.int64)
        labels = np.array(names.take(from_numpy(order)).to_pylist(), object)
        rank = np.empty(len(order), np.int32)
        rank[order] = np.arange(len(order))
    rank = rank.astype(np.int32, copy=False)[codes]
    return Labels(labels), rank[source_codes], rank[len(first) :][target_codes]


def _whole_numbers(names: Any, floats_too: bool) -> Array | None:
    for kind in (pa.int64(), pa.uint64()):
        if (integers := _integers(names, kind)) is not None:
            return integers
    pattern = f"^(?:{PLAIN_INTEGER}|{FLOAT_INTEGER})$"
    if not (floats_too and matches(names[:8], pattern).all() and matches(names, pattern).all()):
        return None
    written_as_float = matches(names, "[.e]")
    floats = to_numpy(names.take(from_numpy(np.flatnonzero(written_as_float))).cast(pa.float64()))
    plain = _integers(names.take(from_numpy(np.flatnonzero(~written_as_float))), pa.int64())
    if plain is None or not are_exact_integers(floats):
        return None
    integers = np.empty(len(names), np.int64)
    integers[written_as_float], integers[~written_as_float] = floats, plain
    return integers


def _encoded(column: Any) -> tuple[Any, Array]:
    return numbered(
        from_numpy(column).cast(pa.string()) if isinstance(column, np.ndarray) else column
    )


def _lines(data: bytes) -> Any:
    ends = np.flatnonzero(np.frombuffer(data, np.uint8) == ord("\n")) + 1
    offsets = np.concatenate([[0], ends, [len(data)]]).astype(np.int64)
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(data)]
    return pa.Array.from_buffers(pa.large_string(), len(offsets) - 1, buffers)


def as_flags(values: Any, meanings: Mapping[str, int]) -> Array:
    """The meaning of each value, or -1 for one that has none."""
    names, codes = numbered(values)
    table = np.array([meanings.get(name.lower(), -1) for name in names.to_pylist()], np.int8)
    flags: Array = table[codes]
    return flags


def has_empty(values: Any) -> bool:
    return not to_numpy(pc.binary_length(values)).all()


def as_labels(values: Any) -> Any:
    integers = _integers(values, pa.int64())
    return values if integers is None else integers


def _integers(values: Any, kind: Any) -> Array | None:
    pattern = f"^(?:{PLAIN_INTEGER})$"
    if not (matches(values[:8], pattern).all() and matches(values, pattern).all()):
        return None
    try:
        return to_numpy(values.cast(kind))
    except pa.ArrowInvalid:  # Out of range.
        return None
