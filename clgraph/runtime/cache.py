"""The user's cache folder. Every entry can be rebuilt, so a damaged one is simply a miss."""

import hashlib
import os
from contextlib import suppress
from functools import cache
from pathlib import Path

from clgraph.files import written_aside

_VERSION = "v1"
_CHECKSUM_BYTES = hashlib.sha256().digest_size


def folder() -> Path:
    return _folder(os.environ.get("CLGRAPH_CACHE_DIR"))


@cache
def _folder(chosen: str | None) -> Path:
    from platformdirs import user_cache_path

    return Path(chosen or user_cache_path("clgraph", appauthor=False))


def load(kind: str, key: str) -> bytes | None:
    try:
        stored = _path(kind, key).read_bytes()
    except OSError:
        return None
    checksum, data = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
    return data if hashlib.sha256(data).digest() == checksum else None


def store(kind: str, key: str, data: bytes) -> None:
    path = _path(kind, key)
    with suppress(OSError):  # A read-only or full disk costs time, not the run.
        path.parent.mkdir(parents=True, exist_ok=True)
        with written_aside(path) as aside:
            aside.write_bytes(hashlib.sha256(data).digest() + data)


def drop(kind: str, key: str) -> None:
    with suppress(OSError):
        _path(kind, key).unlink()


def _path(kind: str, key: str) -> Path:
    return folder() / _VERSION / kind / hashlib.sha256(key.encode()).hexdigest()[:40]
