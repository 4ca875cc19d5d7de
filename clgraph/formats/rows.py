"""A block of text split into rows and fields by Arrow's string kernels, with line numbers."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from clgraph.arrays import Array
from clgraph.errors import InputError
from clgraph.formats.arrow import from_numpy, to_numpy
from clgraph.formats.layout import BLANKS, Layout, field_pattern, leading_blanks
from clgraph.formats.numbering import numbered
from clgraph.formats.table import Block
from clgraph.formats.text import Text
from clgraph.graph.labels import PLAIN_INTEGER, Labels
from clgraph.text import counted

Blame: TypeAlias = Callable[[int, str], InputError]
"""Makes the error for a row and a cause."""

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
        wanted = ~_matches(lines, f"^(?:{'' if layout.blank_rows else '$|'}{layout.comment})")
        wanted[-1] &= not data.endswith(b"\n")
        self._line_count = len(wanted) - 1
        self._indices = np.flatnonzero(wanted)
        lines = lines.filter(from_numpy(wanted))

        split = self._split(lines)
        offsets = to_numpy(split.offsets)
        self._fields, self._firsts, self._widths = split.values, offsets[:-1], np.diff(offsets)
        if layout.marks:
            rows = (self._widths == layout.width) | ~_matches(lines, f"^[{layout.marks}]")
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
            self._refuse(~_matches(tags, f"^{layout.tag}$"), tags, f"is not {layout.tag!r}")
        fewest = max(layout.columns) + 1 if layout.short_rows else layout.width
        misfits = (self._widths < fewest) | (self._widths > layout.width)
        if misfits.any():
            row = int(misfits.argmax())
            found = counted(int(self._widths[row]), "field")
            uneven = layout.comment != "%" and not layout.tag and int(misfits.sum()) > 1
            hint = " (for a vertex and its neighbours a line: --input-format adjacency-list)"
            if self._quoted and self._text.split_lines[self.line_of(row) - 1].count(b'"') % 2:
                raise self._error(row, f"{found}, and a quote left open: a field cannot span lines")
            raise self._error(row, f"{found}, where {layout.width} are expected" + hint * uneven)
        block = Block({}, plain=False)
        for column, kind in layout.columns.items():
            values = self._column(column)
            if (empty := to_numpy(pc.binary_length(values)) == 0).any():
                raise self._error(int(empty.argmax()), f"field {column + 1} is empty")
            is_label = kind == "label"
            block.columns[column] = as_labels(values) if is_label else self._numbers(values, block)
        return block

    def ragged(self) -> tuple[Any, Array, Array, int]:
        """Every field, each row's width and line from 0, and the number of line ends."""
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
        typed = values
        commas = _matches(values, ",")
        if commas.any():
            self._refuse(_matches(values, r"\."), typed, "has a point, and other weights a comma")
            doubtful = _matches(values, r"^[-+]?[1-9]\d{0,2},\d{3}$")
            block.decimal_comma = bool((commas & ~doubtful).any())
            block.doubtful_comma = int(doubtful.argmax()) if doubtful.any() else None
            values = pc.replace_substring(values, ",", ".")
        try:
            numbers = to_numpy(values.cast(pa.float64()))
        except pa.ArrowInvalid:
            row = _first_uncastable(values, pa.float64())
            raise self._error(row, f"the weight {typed[row].as_py()!r} is not a number") from None
        self._refuse(np.isnan(numbers), typed, "is not a number, so it cannot be a weight")
        return numbers

    def _refuse(self, wrong: Array, values: Any, cause: str) -> None:
        if wrong.any():
            row = int(wrong.argmax())
            raise self._error(row, f"{values[row].as_py()!r} {cause}")

    def _error(self, row: int, cause: str) -> InputError:
        return self._text.error(cause, self.line_of(row))


def loose_integers(values: Any, error: Blame) -> Array:
    """Vertex numbers in a format that numbers its vertices, where 007 is 7."""
    digits = pc.utf8_ltrim(values, "+")
    for row in np.flatnonzero(~_matches(digits, r"^-?\d{1,18}$"))[:1]:
        raise error(row, f"{values[int(row)].as_py()!r} is not a vertex number")
    return to_numpy(digits.cast(pa.int64()))


def loose_numbers(values: Any, error: Blame, notes: list[str], exact: bool = True) -> Array:
    """Floats; or, if `exact`, 64-bit integers where there is nothing else."""
    whole = exact and bool(_matches(values, r"^[-+]?\d+$").all())
    plain, commas = pc.utf8_ltrim(values, "+"), _matches(values, ",")
    if commas.any():
        doubtful = _matches(plain, r"^-?[1-9]\d{0,2},\d{3}$")
        if _matches(plain, r"\.").any() or doubtful[commas].all():
            cause = "has a comma that may mark decimals or thousands; write numbers as 1234.5"
            raise error(int(commas.argmax()), f"{values[int(commas.argmax())].as_py()!r} {cause}")
        plain = pc.replace_substring(plain, ",", ".")
        notes.append("commas were read as decimal marks")
    kinds = (pa.int64(), pa.uint64()) if whole else (pa.float64(),)
    for kind in kinds:
        with suppress(pa.ArrowInvalid):
            return to_numpy(plain.cast(kind))
    row = _first_uncastable(plain, kinds[0])
    cause = "does not fit 64 bits with the others" if whole else "is not a number"
    raise error(row, f"{values[row].as_py()!r} {cause}")


def factorize_text(sources: Any, targets: Any) -> tuple[Labels, Array, Array]:
    """Like `labels.factorize`, for columns of which at least one is Arrow text."""
    with ThreadPoolExecutor(2) as pool:
        (first, source_codes), (second, target_codes) = pool.map(_encoded, (sources, targets))
    names, codes = _encoded(pa.concat_arrays([first, second]))
    integers = _integers(names, pa.int64())
    integers = _integers(names, pa.uint64()) if integers is None else integers
    if integers is not None:
        order = integers.argsort()
        labels = integers[order]
    else:
        order = to_numpy(pc.sort_indices(names)).astype(np.int64)
        labels = np.array(names.take(from_numpy(order)).to_pylist(), object)
    rank = np.empty(len(order), np.int32)
    rank[order] = np.arange(len(order))
    rank = rank[codes]
    return Labels(labels), rank[source_codes], rank[len(first) :][target_codes]


def _encoded(column: Any) -> tuple[Any, Array]:
    return numbered(
        from_numpy(column).cast(pa.string()) if isinstance(column, np.ndarray) else column
    )


def _lines(data: bytes) -> Any:
    ends = np.flatnonzero(np.frombuffer(data, np.uint8) == ord("\n")) + 1
    offsets = np.concatenate([[0], ends, [len(data)]]).astype(np.int64)
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(data)]
    return pa.Array.from_buffers(pa.large_string(), len(offsets) - 1, buffers)


def _matches(values: Any, pattern: str) -> Array:
    return to_numpy(pc.match_substring_regex(values, pattern))


def has_empty(values: Any) -> bool:
    return not to_numpy(pc.binary_length(values)).all()


def as_labels(values: Any) -> Any:
    integers = _integers(values, pa.int64())
    return values if integers is None else integers


def _integers(values: Any, kind: Any) -> Array | None:
    pattern = f"^(?:{PLAIN_INTEGER})$"
    if not (_matches(values[:8], pattern).all() and _matches(values, pattern).all()):
        return None
    try:
        return to_numpy(values.cast(kind))
    except pa.ArrowInvalid:  # Out of range.
        return None


def _first_uncastable(values: Any, kind: Any) -> int:
    low, high = 0, len(values)
    while high - low > 1:
        middle = (low + high) // 2
        try:
            values[low:middle].cast(kind)
        except pa.ArrowInvalid:
            high = middle
        else:
            low = middle
    return low
