"""A user's file as bytes, out of any compression or archive."""

import os
import sys
from collections.abc import Callable
from functools import cached_property
from pathlib import Path

import numpy as np

from clgraph.arrays import Array
from clgraph.errors import HostCapacityError, InputError
from clgraph.files import open_movable
from clgraph.io import packing
from clgraph.io.decoding import Text, as_text, mapped_text
from clgraph.memory import require_memory

_HEAD_BYTES = 4096
_MOST_LAYERS = 4
_MAPPED_BYTES = 1 << 23


class Source:
    """Gives a format's reader the content of a file, or of standard input for "-".

    Compression and archives are already undone. `head` holds the first bytes, and a plain file is
    read only as far as it is needed.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        columns: str | None = None,
        header: bool | None = None,
        advance: Callable[[float], None] = lambda share: None,
        *,
        sheet: str | None = None,
        for_edges: bool = False,
        format_given: bool = False,
        directed: bool | None = None,
        weight: str | None = None,
        two_mode: bool = False,
    ) -> None:
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"expected the path of a file, not {type(path).__name__}")
        self.name = "standard input" if path == "-" else os.fspath(path)
        self.columns, self.header = columns, header
        self.format_given = format_given
        """Whether the user named the format, so that it need not be doubted."""
        self.directed = directed
        """The direction that the user asked for, if any. It overrules a column of directions."""
        self.weight = weight
        """The column that the user chose as the weight, if any. It overrules `columns`. If it is
        empty, the weights will be dropped."""
        self._two_mode = two_mode
        self._sheet, self._for_edges = sheet, for_edges
        self.path = None if path == "-" else Path(path).expanduser()
        """The file that holds `data` as it is, if there is one, so that it can be mapped."""
        self.notes: list[str] = []
        self._advance, self._members = advance, dict[str, Callable[[], bytes]]()
        self._folder, self._file_name = self.path and self.path.parent, Path(path).name
        self.parts = _parquet_parts(self.path) if for_edges and self.path else []
        """The Parquet files of a folder that holds one table. The first stands for the folder."""
        if self.parts:
            self.path = self.parts[0]
        if self.path is None or not os.path.isfile(self.path):  # A pipe can be read only once.
            self.data, self.path = self._read(-1), None
        self.head = self._read(_HEAD_BYTES) if self.path else self.data[:_HEAD_BYTES]
        for _ in range(_MOST_LAYERS):
            if self._unpack():
                continue
            if sheet is not None and "workbook.xml" not in self._members:
                raise self.error("--sheet applies to workbooks")
            return
        raise self.error("it is packed in too many layers")

    @cached_property
    def data(self) -> bytes:
        """The whole content, as bytes."""
        self._require_room()
        return self._read(-1)

    @cached_property
    def text(self) -> Text:
        """The content as UTF-8, whatever encoding and line ends it was saved with."""
        if self.path is not None and self.path.stat().st_size >= _MAPPED_BYTES:
            self._require_room()
            if text := mapped_text(self.name, self.path, self._advance):
                return text
        return as_text(self.name, self.data, self._advance)

    @property
    def suffix(self) -> str:
        """The file's extension, without that of any compression. Treat it as a hint, never as
        proof."""
        return Path(self._file_name).suffix.lower()

    @property
    def stem(self) -> str:
        """The file's name, without its folder and extensions."""
        return Path(self._file_name).stem

    def beside(self, suffix: str) -> Text | None:
        """Return the text of the file with the same stem and this extension, in the same folder or
        archive. Return None if there is no such file."""
        name = self.stem + suffix
        if name in self._members:
            return as_text(f"{name} in {self.name}", self._members[name]())
        for ending in ("", *packing.COMPRESSED) if self._folder else ():
            if self._folder and (path := self._folder / f"{name}{ending}").is_file():
                return Source(path).text
        return None

    def error(self, cause: str, line: int | None = None) -> InputError:
        """Make the exception to raise for a damaged file. Its message names the file and the
        line."""
        return InputError(f"{self.name}{f', line {line}' if line else ''}: {cause}")

    def _as_array(self) -> Array:
        """The whole content as a read-only array of bytes. A plain file is mapped."""
        if self.path is None or not self.head:
            return np.frombuffer(self.data, np.uint8)
        with open_movable(self.path) as file:
            return np.asarray(np.memmap(file, np.uint8, "r"))

    def _require_room(self) -> None:
        assert self.path is not None
        require_memory(packing.ROOM_TO_READ * self.path.stat().st_size, f"reading {self.name}")

    def _read(self, size: int) -> bytes:
        try:
            if self.path is None:
                return packing.read_within_memory(lambda: sys.stdin.buffer)
            if not self.path.is_file():
                return packing.read_within_memory(lambda: open(self.path or "", "rb"))
            with self.path.open("rb") as file:
                return file.read(size)
        except OSError as error:
            raise InputError(f"cannot read {self.name}: {error.strerror}") from None
        except HostCapacityError as error:
            raise HostCapacityError(f"{self.name}: {error}") from None

    def _unpack(self) -> bool:
        """Undo one layer of compression or archiving, and return whether there was one."""
        codec, archived = packing.compression(self.head), packing.is_archive(self.head)
        if not codec and not archived:
            return False
        packed = self.data
        try:
            if codec:
                self.data = packing.decompressed(codec, packed, self._advance)
                if self.suffix in packing.COMPRESSED:
                    self._file_name = self.stem
            else:
                self._members = packing.members(packed)
                if "workbook.xml" in self._members:
                    from clgraph.io.workbooks import sheet_as_text

                    self.data = sheet_as_text(packed, self._sheet, self._for_edges, self.notes)
                elif self._members and all(name.endswith(".npy") for name in self._members):
                    return False  # A NumPy .npz file is a format of its own.
                else:
                    self._file_name = packing.the_graph(list(self._members), self.stem, self.notes)
                    self.name += f" ({self._file_name})"
                    self.data = self._members[self._file_name]()
        except InputError as error:
            raise type(error)(f"{self.name}: {error}") from None
        self.path, self.head = None, self.data[:_HEAD_BYTES]
        return True


def _parquet_parts(folder: Path) -> list[Path]:
    """The files of a folder, if it is one of Parquet parts. Names that start with . or _ are for
    bookkeeping."""
    if not os.path.isdir(folder):
        return []
    parts = [
        path
        for path in sorted(folder.rglob("*"))
        if path.is_file() and not any(name[0] in "._" for name in path.relative_to(folder).parts)
    ]
    try:
        with parts[0].open("rb") as file:
            return parts if file.read(4) == b"PAR1" else []
    except (IndexError, OSError):
        return []
