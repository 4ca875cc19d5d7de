"""Compression and archives. Everything stays in memory, and no member is ever written to disk."""

import io
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from typing import IO, Any

from clgraph.errors import ClgraphError, HostCapacityError, InputError
from clgraph.memory import host_memory, require_memory
from clgraph.text import listed, size_text

COMPRESSED = (".gz", ".bz2", ".xz", ".zst")
# Turning text into a graph takes about this many times the text's size.
ROOM_TO_READ = 3
_CODECS = {
    "gzip": re.compile(b"\x1f\x8b"),
    "bz2": re.compile(b"BZh[1-9](1AY|\x17rE)"),
    "lzma": re.compile(b"\xfd7zXZ\x00"),
    "zstd": re.compile(b"\\(\xb5\x2f\xfd"),
}
_CHUNK = 1 << 22
# Real graph files shrink by less than this.
_USUAL_RATIO = 30
_COMPANION = re.compile(
    r"\.|(readme|licen[cs]e|copying|citation)\b|(meta|ent|rel)\.|.*\.(v|properties|md|pdf|html)$",
    re.IGNORECASE,
)


def compression(head: bytes) -> str | None:
    return next((codec for codec, magic in _CODECS.items() if magic.match(head)), None)


def is_archive(head: bytes) -> bool:
    return head.startswith((b"PK\x03\x04", b"PK\x05\x06")) or head[257:263] in (
        b"ustar\0",
        b"ustar ",
    )


def decompressed(codec: str, data: bytes, advance: Callable[[float], None]) -> bytes:
    def opened() -> Any:
        if codec != "zstd":
            return import_module(codec).open(io.BytesIO(data))
        import pyarrow as pa

        return pa.CompressedInputStream(pa.BufferReader(data), "zstd")

    with damage(f"{'xz' if codec == 'lzma' else codec} data"):
        return read_within_memory(opened, _USUAL_RATIO * len(data) + _CHUNK, advance)


def read_within_memory(
    opened: Callable[[], IO[bytes]],
    unmeasured: float = float("inf"),
    advance: Callable[[float], None] = lambda share: None,
) -> bytes:
    """Read a stream that must fit in memory. If it is longer than `unmeasured` bytes, it is first
    read only to find its size."""
    limit, kept, size = host_memory() // ROOM_TO_READ, io.BytesIO(), 0
    for chunk in iter(partial(opened().read, _CHUNK), b""):
        size += len(chunk)
        if size > limit:
            raise HostCapacityError(
                f"it expands past {size_text(limit)}, which is all that can be read in "
                f"{size_text(host_memory())} of memory"
            )
        if size <= unmeasured:
            kept.write(chunk)
        advance(0.2 * len(chunk) / (size + 2**26))
    return kept.getvalue() if size <= unmeasured else read_within_memory(opened)


def members(data: bytes) -> dict[str, Callable[[], bytes]]:
    """Map the name of each regular file in a zip or tar, without folders, to a function that reads
    it."""
    import tarfile
    import zipfile

    with damage("archive"):
        if data.startswith(b"PK"):
            zipped = zipfile.ZipFile(io.BytesIO(data))
            files = [i for i in zipped.infolist() if not i.is_dir()]
            entries: list[Any] = [(i.filename, i.file_size, partial(zipped.open, i)) for i in files]
        else:
            tar = tarfile.open(fileobj=io.BytesIO(data), mode="r:")  # noqa: SIM115
            entries = [(i.name, i.size, partial(tar.extractfile, i)) for i in tar if i.isfile()]
    require_memory(ROOM_TO_READ * sum(size for _, size, _ in entries), "what it expands to")

    def read(opened: Callable[[], IO[bytes]]) -> bytes:
        with damage("archive"):
            return read_within_memory(opened)

    found: dict[str, Callable[[], bytes]] = {}
    for path, _, opened in entries:
        name = re.split(r"[/\\]", path)[-1]
        found[path if name in found else name] = partial(read, opened)
    return found


def the_graph(names: list[str], stem: str, notes: list[str]) -> str:
    """Pick the one member that is not a read-me or the like, or else the one named like the
    archive."""
    files = [name for name in names if not _COMPANION.match(name)]
    namesakes = [name for name in files if name.rpartition(".")[0] == stem.removesuffix(".tar")]
    twins = len({name.rpartition("/")[2] for name in files}) < len(files)
    if len(files) > 1 and len(namesakes) == 1 and not twins:
        notes.append(f"{namesakes[0]} was read, of {len(files)} files in the archive")
        return namesakes[0]
    if len(files) != 1:
        held = f"{len(files)} files ({listed(files, 5)})" if files else "no graph file"
        raise InputError(f"the archive holds {held}; it must hold one graph, or be unpacked first")
    return files[0]


@contextmanager
def damage(what: str) -> Iterator[None]:
    """These libraries fail on damaged input in many ways."""
    try:
        yield
    except ClgraphError:
        raise
    except Exception as error:
        raise InputError(f"damaged or cut-off {what}: {error}") from None
