"""What the files and stores that can be resumed share: whose run they hold, and who writes them."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from clgraph import Graph, InputError
from clgraph.plugin import GRAPH, fingerprint, open_locked
from clgraph_shortest_paths.all_pairs.problem import ApspOptions

_LIMITS = ("targets", "cutoff")
_NEWEST_FORMAT = 2


def identity(graph: Graph, options: ApspOptions) -> dict[str, Any]:
    """What a resumed run must share with the stopped one."""
    run: dict[str, Any] = {
        "input": GRAPH.fingerprint(graph),
        "sources": fingerprint(options.rows(graph)),
        "unweighted": options.unweighted,
        "dtype": None if options.dtype is None else options.dtype.name,
    }
    if options.limited:
        run["targets"] = None if options.targets is None else fingerprint(options.targets)
        run["cutoff"] = options.cutoff
    return run


def described(run: Mapping[str, Any]) -> dict[str, Any]:
    """Return the start of a record. Format 2 adds `targets` and `cutoff`, and only runs that have
    those use it."""
    return {"format": _NEWEST_FORMAT if _LIMITS[0] in run else 1, "run": run}


@contextmanager
def reading_record(path: Path) -> Iterator[None]:
    """Whatever goes wrong in reading a stopped run's record means that it is damaged."""
    try:
        yield
    except InputError:
        raise
    except (OSError, ValueError, LookupError, TypeError):
        raise InputError(f"cannot resume: {path} is damaged; run without resume") from None


def require_same_run(record: Mapping[str, Any], run: Mapping[str, Any], out: Path) -> None:
    if record["format"] > _NEWEST_FORMAT:
        raise InputError(f"cannot resume {out}: the stopped run is from a later release of clgraph")
    stopped, wanted = (dict.fromkeys(_LIMITS) | dict(one) for one in (record["run"], run))
    for key in (key for key, now in wanted.items() if stopped[key] != now):
        raise InputError(
            f"cannot resume {out}: the stopped run differs in its {key}; "
            "restore that, or run without resume to start again"
        )


def claim(path: Path, out: Path) -> BinaryIO:
    """Open or create `path`, which no other run to `out` can claim until it is closed."""
    try:
        file = open_locked(path)
    except OSError as error:
        raise InputError(f"cannot write {out}: {error.strerror}") from None
    if file is None:
        raise InputError(f"another run is writing {out}")
    return file
