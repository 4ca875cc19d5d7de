"""Quoted cells that span lines, as a spreadsheet writes a cell with a line break in it."""

import re
from dataclasses import replace

import numpy as np

from clgraph.io.decoding import Text
from clgraph.io.text.layout import split_fields
from clgraph.io.text.sniff import PLAIN_COMMENT, first_rows, separator
from clgraph.text import is_number

_QUOTE, _LINE_END = ord('"'), ord("\n")


def with_rows_joined(text: Text, notes: list[str]) -> Text:
    """Return the text with a space for each line break inside quotes. Every row keeps the number
    of its first line."""
    sample = first_rows(text, PLAIN_COMMENT)
    if not sample:
        return text
    delimiter = separator(sample) or next((d for d in ",;\t" if d in sample[0].text), None)
    if delimiter is None:
        return text
    # Two ends and a number leave no room for remarks, so a large file of those needs no search.
    extras = split_fields(sample[-1].text, delimiter)[2:]
    bare = sample[0].text.count(delimiter) <= 1 + len(extras) and all(map(is_number, extras))
    if (bare and not any('"' in line.text for line in sample)) or not _has_an_open_quote(text):
        return text

    waiting = 0

    def joined(match: re.Match[bytes]) -> bytes:
        nonlocal waiting
        if match[0] == b"\n":
            line_ends, waiting = b"\n" * (waiting + 1), 0
            return line_ends
        waiting += match[0].count(b"\n")
        return re.sub(rb"\r?\n", b" ", match[0])

    mark = re.escape(delimiter).encode()
    quoted_cell = rb'(?<![^%s\n])"(?:[^"]++|"")*+"(?![^%s\r\n])' % (mark, mark)
    data = re.sub(quoted_cell + rb"|\n", joined, text.data)
    if data == text.data:
        return text
    notes.append("line breaks inside quotes were read as spaces")
    return replace(text, view=data, samples={})


def _has_an_open_quote(text: Text) -> bool:
    """Whether some line ends after an odd number of quotes."""
    before = 0
    for piece in text.pieces(0):
        if b'"' in piece or before % 2:
            chars = np.frombuffer(piece, np.uint8)
            quotes = np.flatnonzero(chars == _QUOTE)
            if ((before + quotes.searchsorted(np.flatnonzero(chars == _LINE_END))) % 2).any():
                return True
            before += len(quotes)
    return False
