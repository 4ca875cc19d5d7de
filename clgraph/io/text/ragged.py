"""Text whose rows have any number of fields, as one flat list of them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from clgraph.arrays import Array
from clgraph.errors import InputError
from clgraph.io.arrow import from_numpy, to_numpy
from clgraph.io.decoding import Text
from clgraph.io.text.blocks import map_blocks
from clgraph.io.text.layout import Layout
from clgraph.io.text.numerals import loose_integers, loose_numbers
from clgraph.io.text.rows import Rows


@dataclass(frozen=True, eq=False)
class Ragged:
    text: Text
    fields: Any
    """Arrow strings."""
    widths: Array
    lines: Array
    """Each row's line number."""
    notes: list[str]

    @classmethod
    def read(
        cls,
        text: Text,
        start: int,
        comment: str,
        delimiter: str | None = None,
        blanks: bool = False,
    ) -> "Ragged":
        """Split text into fields. With `blanks`, a blank line is a row of no fields."""
        layout = Layout(
            start=start,
            width=0,
            columns={},
            comment=comment,
            delimiter=delimiter,
            blank_rows=blanks,
        )
        blocks = [*map_blocks(text, start, lambda *ends: Rows(text, layout, *ends).ragged())]
        first, lines = text.view[:start].count(b"\n") + 1, [np.empty(0, np.int64)]
        for _, _, indices, size in blocks:
            lines.append(indices + first)
            first += size
        fields = pa.chunked_array(
            [block[0] for block in blocks], pa.large_string()
        ).combine_chunks()
        widths = np.concatenate([lines[0], *(block[1] for block in blocks)])
        return cls(text, fields, widths, np.concatenate(lines), [])

    @property
    def starts(self) -> Array:
        """Where each row begins in `fields`."""
        starts: Array = self.widths.cumsum() - self.widths
        return starts

    def rows_and_places(self) -> tuple[Array, Array]:
        """Each field's row, and its place in that row."""
        rows = np.repeat(np.arange(len(self.widths), dtype=np.int32), self.widths)
        return rows, np.arange(len(rows)) - self.starts[rows]

    def take(self, which: Array) -> Any:
        return self.fields.take(from_numpy(which))

    def integers(self, which: Array, low: int, high: int, what: str = "vertex") -> Array:
        """The fields at the indices `which`, which must be whole numbers from `low` to `high`."""
        values = loose_integers(self.take(which), self.blame(which))
        for index in np.flatnonzero((values < low) | (values > high))[:1]:
            cause = f"{what} {values[index]} is outside the range {low} to {high}"
            raise self.blame(which)(index, cause)
        return values

    def weights(self, which: Array) -> Array:
        values = loose_numbers(self.take(which), self.blame(which), self.notes, exact=False)
        for index in np.flatnonzero(np.isnan(values))[:1]:
            raise self.blame(which)(index, "NaN is not a number, so it cannot be a weight")
        return values

    def matching(self, pattern: str) -> Array:
        return to_numpy(pc.match_substring_regex(self.fields, pattern, ignore_case=True))

    def blame(self, which: Array) -> Callable[[int, str], InputError]:
        def error(index: int, cause: str) -> InputError:
            row = self.widths.cumsum().searchsorted(which[index], "right")
            return self.text.error(cause, int(self.lines[row]))

        return error
