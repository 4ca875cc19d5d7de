"""The file of a route index, in format 1.

It starts with the 8 bytes of _MAGIC, and three little-endian uint32: the format's version, the
header's length and its CRC-32. The header is JSON. It has the graph's `fingerprint`, the size of
the `core`, and for each of the `arrays` its number of elements and its CRC-32. The arrays follow in
that order, little-endian, each from the next multiple of 4,096 bytes: the ranks, the outgoing arcs'
offsets, targets, lengths and middles, and for a directed graph the same for the incoming arcs.
"""

import json
import mmap
import os
import struct
import zlib
from pathlib import Path

import numpy as np

from clgraph import InputError
from clgraph.plugin import Array, open_movable, written_aside
from clgraph_routing.hierarchy import Arcs, Hierarchy

_MAGIC, _VERSION = b"CLGROUTE", 1
_START = struct.Struct("<8sIII")
_TYPES = ("<i4", *("<i4", "<i4", "<f8", "<i4") * 2)
_PAGE = 4096


def save(hierarchy: Hierarchy, path: Path) -> None:
    given = [hierarchy.ranks, *(array for side in hierarchy.sides for array in side)]
    arrays = [np.ascontiguousarray(own, kind) for own, kind in zip(given, _TYPES, strict=False)]
    facts = {"fingerprint": hierarchy.fingerprint, "core": hierarchy.core}
    listed = [[len(array), zlib.crc32(array.data)] for array in arrays]
    header = json.dumps(facts | {"arrays": listed}).encode()
    with written_aside(path) as aside, aside.open("wb") as file:
        file.write(_START.pack(_MAGIC, _VERSION, len(header), zlib.crc32(header)) + header)
        for array in arrays:
            file.write(bytes(-file.tell() % _PAGE))
            file.write(array.data)


def load(path: str | os.PathLike[str]) -> Hierarchy:
    """Map the file into memory, and check all of it."""
    try:
        with open_movable(Path(path)) as file:
            is_index = file.read(len(_MAGIC)) == _MAGIC
            data = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) if is_index else None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if data is None:
        raise InputError(f"{path} is not a route index; `route-index` makes one")
    try:
        return _parsed(data, path)
    except (ValueError, KeyError, TypeError, OverflowError, struct.error) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"{path} is damaged ({error}); build the index again") from None


def _parsed(data: mmap.mmap, path: str | os.PathLike[str]) -> Hierarchy:
    _, version, length, checksum = _START.unpack_from(data)
    if version != _VERSION:
        raise InputError(f"{path} has format {version}, and this clgraph reads only {_VERSION}")
    header, end = data[_START.size : _START.size + length], _START.size + length
    if zlib.crc32(header) != checksum:
        raise ValueError("its header's checksum is wrong")
    facts, arrays = json.loads(header), list[Array]()
    for (size, checksum), kind in zip(facts["arrays"], _TYPES, strict=False):
        end += -end % _PAGE
        if end + size * np.dtype(kind).itemsize > len(data):
            raise ValueError("it is cut short")
        arrays.append(np.frombuffer(data, kind, size, end))
        end += arrays[-1].nbytes
        if zlib.crc32(arrays[-1].data) != checksum:
            raise ValueError("a checksum is wrong")
    out = Arcs(*arrays[1:5])
    into = out if len(arrays) == 5 else Arcs(*arrays[5:])
    hierarchy = Hierarchy(str(facts["fingerprint"]), arrays[0], int(facts["core"]), out, into)
    if not is_sound(hierarchy):
        raise ValueError("its arrays do not fit together")
    return hierarchy


def is_sound(hierarchy: Hierarchy) -> bool:
    """Whether a kernel can follow the arcs without leaving the arrays."""
    count = len(hierarchy.ranks)

    def are_ranks(values: Array, lowest: int = 0) -> bool:
        return len(values) == 0 or bool(lowest <= values.min() and values.max() < count)

    if not (are_ranks(hierarchy.ranks) and 0 <= hierarchy.core <= count):
        return False
    is_taken = np.zeros(count, bool)
    is_taken[hierarchy.ranks] = True
    return bool(is_taken.all()) and all(
        len(side.offsets) == count + 1
        and side.offsets[0] == 0
        and side.offsets[-1] == len(side.targets) == len(side.lengths) == len(side.middles)
        and (np.diff(side.offsets) >= 0).all()
        and are_ranks(side.targets)
        and are_ranks(side.middles, -1)
        and side.lengths.min(initial=0) >= 0
        for side in hierarchy.sides
    )
