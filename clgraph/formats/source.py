"""A user's file as UTF-8 text, whatever compression, encoding and line ends it was saved with."""

import codecs
import os
import sys
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from clgraph.errors import InputError

_COMPRESSIONS = {b"\x1f\x8b": "gzip", b"BZh91AY": "bz2", b"\xfd7zXZ\x00": "lzma"}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


@dataclass(frozen=True)
class Line:
    number: int
    text: str
    """Without its line end."""
    start: int
    end: int
    """The offset of the next line."""


@dataclass(frozen=True, eq=False)
class Text:
    name: str
    data: bytes
    """UTF-8, with lines that end in LF or CRLF."""
    notes: tuple[str, ...] = ()

    def lines(self) -> Iterator[Line]:
        """The lines that are not blank. For headers only: it is a Python loop."""
        start, number = 0, 1
        while start < len(self.data):
            end = self.data.find(b"\n", start) + 1 or len(self.data)
            text = self.data[start:end].decode().rstrip("\r\n")
            if text.strip():
                yield Line(number, text, start, end)
            start, number = end, number + 1

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(f"{self.name}{f', line {line}' if line else ''}: {cause}")


def open_text(path: str | os.PathLike[str]) -> Text:
    """Read a file, or standard input for "-"."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a file, not {type(path).__name__}")
    name = "standard input" if path == "-" else os.fspath(path)
    try:
        data = sys.stdin.buffer.read() if path == "-" else Path(path).expanduser().read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}") from None
    data, notes = _as_utf8(name, _decompressed(name, data))
    if b"\r" in data and data.count(b"\r") != data.count(b"\r\n"):
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return Text(name, data.removesuffix(b"\x1a"), notes)


def _decompressed(name: str, data: bytes) -> bytes:
    head = data[:3] + b"9" + data[4:7] if data.startswith(b"BZh") else data[:7]  # Any block size.
    for magic, codec in _COMPRESSIONS.items():
        if head.startswith(magic):
            module = import_module(codec)
            faults = (
                OSError,
                EOFError,
                ValueError,
                zlib.error,
                getattr(module, "LZMAError", OSError),
            )
            try:
                return bytes(module.decompress(data))
            except faults as error:
                raise InputError(f"{name}: damaged or cut-off {codec} data: {error}") from None
    return data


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
    if b"\0" in data:
        raise InputError(f"{name}: this is binary data, not a text format that clgraph reads")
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
