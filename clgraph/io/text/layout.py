"""How the rows of a delimited text table are laid out."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from clgraph.io.text.notation import Notation

Kind: TypeAlias = Literal["label", "number", "flag", "text"]

BLANKS = " \t\r\n\f\v\u00a0"
_QUOTED = '"(?:[^"]|"")*"'


@dataclass(frozen=True, kw_only=True)
class Layout:
    start: int
    """The offset of the first row."""
    width: int
    """Fields in a row."""
    columns: Mapping[int, Kind]
    """The fields to read."""
    flags: Mapping[str, int] = field(default_factory=dict)
    """What each value of a flag column means, in lower case."""
    notation: Notation | None = None
    """How numbers are written, once that is known."""
    advice: str = ""
    """Text to add to the end of an error about a column."""
    delimiter: str | None = None
    """None for runs of spaces and tabs."""
    comment: str
    """A pattern for the start of a comment line."""
    marks: str = ""
    """A line that starts with one of these is a comment only if it has the wrong width."""
    short_rows: bool = False
    """Whether a row may lack the fields after those that are read."""
    blank_rows: bool = False
    """Whether a blank line is a row."""
    tag: str | None = None
    """The letter that must be every row's first field."""

    @property
    def is_numeric(self) -> bool:
        """Whether a block that holds only numbers can be read as such."""
        return set(self.columns.values()) <= {"label", "number"}

    def delimiter_in(self, data: bytes) -> str:
        """The one character that separates a block's fields, if the block is a plain one."""
        return self.delimiter or ("\t" if b"\t" in data[:200] else " ")


def field_pattern(delimiter: str | None) -> str:
    """One field and what ends it, for both Python's and Arrow's regular expressions."""
    if delimiter is None:
        return rf"({_QUOTED}|\S+)(?:\s+|$)"
    separator = re.escape(delimiter)
    return rf"( *{_QUOTED} *|[^{separator}]*)(?:{separator}|$)"


def leading_blanks(delimiter: str | None) -> str:
    """A leading tab is an empty field where tabs separate."""
    return BLANKS.replace(delimiter, "") if delimiter else BLANKS


def split_fields(line: str, delimiter: str | None) -> list[str]:
    """One line's fields, by the rules that `rows.py` applies to whole blocks."""
    line = line.lstrip(leading_blanks(delimiter)).rstrip(BLANKS + (delimiter or ""))
    if delimiter is None:
        line = re.sub(r"\s+#\s.*", "", line) if '"' not in line else line
    fields = [cell.strip(BLANKS) for cell in re.findall(field_pattern(delimiter), line, re.ASCII)]
    while fields and not fields[-1]:
        fields.pop()
    return [f[1:-1].replace('""', '"') if re.fullmatch(_QUOTED, f) else f for f in fields]
