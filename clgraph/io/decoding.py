"""A user's file as UTF-8 text, whatever encoding and line ends it was saved with."""

import codecs
import mmap
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from clgraph.errors import InputError
from clgraph.files import open_movable
from clgraph.graph.csr import check_size

_PIECE_BYTES = 1 << 20
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


@dataclass(frozen=True)
class Line:
    """Holds one line of a `Text`, with its number from 1."""

    number: int
    text: str
    """The line's text, without its line end."""
    start: int
    end: int
    """The offset of the next line."""


@dataclass(frozen=True, eq=False)
class Text:
    """Gives a format's reader a file's content as UTF-8, whole or line by line."""

    name: str
    view: bytes | mmap.mmap
    """UTF-8, with lines that end in LF or CRLF. A large file that is so already is only mapped."""
    notes: tuple[str, ...] = ()
    advance: Callable[[float], None] = lambda share: None
    """It is called with each share of the text that has been parsed."""
    samples: dict[str, list[Line]] = field(default_factory=dict)
    """First rows, kept since every format looks at them."""

    @cached_property
    def data(self) -> bytes:
        """The whole text, in memory."""
        return self.piece(0, len(self.view))

    def piece(self, start: int, end: int) -> bytes:
        """Return a copy of the bytes from offset `start` up to `end`."""
        return _piece(self.view, start, end)

    def pieces(self, start: int) -> Iterator[bytes]:
        """Yield the text from offset `start` onwards, in pieces of bounded size."""
        for first in range(start, len(self.view), _PIECE_BYTES):
            yield self.piece(first, first + _PIECE_BYTES)

    @cached_property
    def split_lines(self) -> list[bytes]:
        """Every line, blank ones included, as bytes."""
        return self.data.split(b"\n")

    def lines(self) -> Iterator[Line]:
        """Yield the lines that are not blank. It is a Python loop, so it suits only headers and
        small files."""
        start, number = 0, 1
        while start < len(self.view):
            end = self.view.find(b"\n", start) + 1 or len(self.view)
            text = self.view[start:end].decode().rstrip("\r\n")
            if text.strip():
                yield Line(number, text, start, end)
            start, number = end, number + 1

    def error(self, cause: str, line: int | None = None) -> InputError:
        """Make the exception to raise for damaged text. Its message names the file and the line."""
        return InputError(f"{self.name}{f', line {line}' if line else ''}: {cause}")

    def check_size(self, vertices: int, arcs: float, line: int) -> None:
        """Refuse what a header claims, before anything is allocated for it."""
        try:
            check_size(vertices, arcs)
        except InputError as error:
            raise type(error)(f"{self.name}, line {line}: {error}") from None


def as_text(name: str, data: bytes, advance: Callable[[float], None] = lambda share: None) -> Text:
    data, notes = _as_utf8(name, data)
    if b"\r" in data and data.count(b"\r") != data.count(b"\r\n"):
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return Text(name, data.removesuffix(b"\x1a"), notes, advance)


def mapped_text(name: str, path: Path, advance: Callable[[float], None]) -> Text | None:
    """Map a file as it is on disk, if it is ASCII that `as_text` would not change."""
    try:
        with open_movable(path) as file:
            view = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    except (OSError, ValueError):  # Not every file system can map.
        return None
    for start in range(0, len(view), _PIECE_BYTES):
        piece = _piece(view, start, start + _PIECE_BYTES + 1)  # A CRLF may straddle two pieces.
        if not piece.isascii() or b"\0" in piece:
            return None
        if b"\r" in piece and piece.count(b"\r", 0, _PIECE_BYTES) != piece.count(b"\r\n"):
            return None
    return None if view[-1:] == b"\x1a" else Text(name, view, (), advance)


def _piece(view: bytes | mmap.mmap, start: int, end: int) -> bytes:
    """Copy part of the text. A mapped file's pages are then released, so they do not count as
    memory in use."""
    piece = view[start:end]
    if isinstance(view, mmap.mmap) and piece and hasattr(mmap, "MADV_DONTNEED"):
        view.madvise(mmap.MADV_DONTNEED, start - start % mmap.PAGESIZE, len(piece))
    return piece


def _as_utf8(name: str, data: bytes) -> tuple[bytes, tuple[str, ...]]:
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    if encoding is None and b"\0" in data[:256]:  # UTF-16 without a mark still has its line ends.
        even, odd = data[:256:2].count(0), data[1:256:2].count(0)
        if max(even, odd) > max(min(even, odd) * 4, len(data[:256]) / 16):
            encoding = "utf-16-le" if odd > even else "utf-16-be"
    if encoding is not None:
        try:
            data = data.decode(encoding).encode()
        except UnicodeError as error:
            raise InputError(f"{name}: not valid {encoding} text: {error}") from None
    if data.startswith((b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05")):
        raise InputError(f"{name}: this is a pickle, which can run code and so is never loaded")
    if b"\0" in data:
        raise InputError(f"{name}: this is binary data, and in no format that clgraph reads")
    if data.isascii():
        return data, ()
    try:
        data.decode()
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if not data.decode(errors="ignore").isascii():
            raise InputError(
                f"{name}, line {line}: a byte is not UTF-8, though others are"
            ) from None
        # Bytes that Windows-1252 leaves undefined become distinct escapes: no two labels merge.
        data = data.decode("cp1252", "backslashreplace").encode()
        return data, (f"line {line} is not UTF-8, so the file was read as Windows-1252",)
    return data.replace(codecs.BOM_UTF8, b""), ()  # Files joined end to end keep their marks.
