"""What the files and stores that can be resumed share: whose run they hold, and who writes them."""

import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from clgraph import Graph, InputError
from clgraph.plugin import GRAPH, fingerprint
from clgraph_shortest_paths.problem import ApspOptions


def identity(graph: Graph, options: ApspOptions) -> dict[str, Any]:
    """What a resumed run must share with the stopped one."""
    return {
        "input": GRAPH.fingerprint(graph),
        "sources": fingerprint(options.rows(graph)),
        "unweighted": options.unweighted,
        "dtype": None if options.dtype is None else options.dtype.name,
    }


@contextmanager
def reading_record(path: Path) -> Iterator[None]:
    """Whatever goes wrong in reading a stopped run's record means that it is damaged."""
    try:
        yield
    except InputError:
        raise
    except (OSError, ValueError, LookupError, TypeError):
        raise InputError(f"cannot resume: {path} is damaged; run without resume") from None


def require_same_run(
    record: Mapping[str, Any], newest: int, run: Mapping[str, Any], out: Path
) -> None:
    """`newest` is the latest format that this release reads."""
    if record["format"] > newest:
        raise InputError(f"cannot resume {out}: the stopped run is from a later release of clgraph")
    for key in (key for key, now in run.items() if record["run"][key] != now):
        raise InputError(
            f"cannot resume {out}: the stopped run differs in its {key}; "
            "restore that, or run without resume to start again"
        )


def claim(path: Path, out: Path) -> BinaryIO:
    """Open or create `path`, which no other run to `out` can claim until it is closed."""
    try:
        file = os.fdopen(os.open(path, os.O_RDWR | os.O_CREAT, 0o666), "r+b")
    except OSError as error:
        raise InputError(f"cannot write {out}: {error.strerror}") from None
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            # A run that has just ended may have renamed the file since it was opened.
            taken = not os.path.samestat(os.fstat(file.fileno()), path.stat())
        except (BlockingIOError, FileNotFoundError):
            taken = True
        except OSError:  # Some network file systems have no locks.
            taken = False
        if taken:
            file.close()
            raise InputError(f"another run is writing {out}")
    return file
