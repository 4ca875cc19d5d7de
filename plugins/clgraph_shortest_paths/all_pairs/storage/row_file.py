"""A .npy file written row by row, so that a run that was stopped can continue.

The rows go to NAME.npy.partial, which gets its header only when it is whole. Beside it,
NAME.npy.resume is JSON with `format`, `run` (what must not change), `dtype`, and `rows`: how
many are known to be on disk.
"""

import json
import os
import shutil
import time
import warnings
from pathlib import Path
from types import TracebackType
from typing import Any

import numpy as np

from clgraph import ClgraphError, ClgraphWarning, Graph, InputError, VerificationError
from clgraph.plugin import Array, move_over, open_movable, remove_file, size_text, written_aside
from clgraph_shortest_paths.all_pairs.problem import ApspOptions
from clgraph_shortest_paths.all_pairs.storage.destination import npy_header
from clgraph_shortest_paths.all_pairs.storage.stopped_runs import (
    claim,
    described,
    identity,
    reading_record,
    require_same_run,
)

_CHECKPOINT_SECONDS = 2.0


def record_path(out: Path) -> Path:
    return out.resolve().with_name(f"{out.resolve().name}.resume")


def resumed_type(graph: Graph, options: ApspOptions) -> np.dtype[Any] | None:
    """The type of the run that `resume` continues, if there is one."""
    record = _record(graph, options)
    return None if record is None else np.dtype(record["dtype"])


class RowFile:
    """Writes rows to a file, as a context manager. The file takes its real name on a clean exit."""

    def __init__(self, out: Path, graph: Graph, options: ApspOptions, dtype: np.dtype[Any]) -> None:
        self._out, self._shape, self._dtype = out, options.result_shape(graph), dtype
        self._record_path, self._run = record_path(out), identity(graph, options)
        self._path = self._record_path.with_suffix(".partial")
        self._row_bytes, self._saved_at = self._shape[1] * dtype.itemsize, -_CHECKPOINT_SECONDS
        self._header = npy_header(self._shape, dtype)
        record = _record(graph, options)
        self.done: int = record["rows"] if record else 0
        if record is None and options.resume:
            _notice(f"there is no stopped run to resume at {out}, so this one starts from row 0")
        elif record is None and self._record_path.exists():
            _notice(f"starting {out} again, since resume (--resume) was not set")

    def __enter__(self) -> "RowFile":
        self._file = claim(self._path, self._out)
        try:
            self._keep_done_rows()
        except BaseException:
            if self._file.seek(0, os.SEEK_END) == 0 and not self._record_path.exists():
                remove_file(self._path)
            self._file.close()
            raise
        return self

    def append(self, rows: Array) -> None:
        try:
            self._file.write(rows.data)
            self.done += len(rows)
            if time.monotonic() - self._saved_at >= _CHECKPOINT_SECONDS:
                self._checkpoint()
        except OSError as error:
            raise self._stopped_by(error) from None

    def mapped(self, rows: int) -> Array:
        """The first rows, which have been written."""
        self._file.flush()
        if 0 in (shape := (rows, self._shape[1])):
            return np.empty(shape, self._dtype)
        with open_movable(self._path, write=True) as file:  # A map of `_file` would hold its lock.
            return np.memmap(file, self._dtype, "r+", len(self._header), shape)

    def __exit__(
        self, kind: type[BaseException] | None, error: object, trace: TracebackType | None
    ) -> None:
        # Clean up after an error. Bad input or a wrong answer makes the rows useless. After any
        # other error they are kept.
        stopped = kind is not None and not issubclass(kind, InputError | VerificationError)
        with self._file:
            if kind is None:
                self._file.seek(0)
                self._file.write(self._header)
                self._file.flush()
                self._finish()
            if not (stopped and self._record_path.exists()):
                remove_file(self._path)
                self._record_path.unlink(missing_ok=True)

    def _finish(self) -> None:
        try:
            move_over(self._path, self._out.resolve())
        except OSError as error:  # On Windows, another program may have the old file open.
            self._checkpoint()
            raise self._stopped_by(error) from None

    def _stopped_by(self, error: OSError) -> ClgraphError:
        advice = "`resume` continues the run"
        return ClgraphError(f"cannot write {self._out}: {error.strerror}; {advice}")

    def _keep_done_rows(self) -> None:
        held, start = self._file.seek(0, os.SEEK_END), len(self._header)
        kept, whole = (start + rows * self._row_bytes for rows in (self.done, self._shape[0]))
        if self.done and held < kept:
            raise InputError(f"cannot resume: {self._path} has lost rows; run without resume")
        if whole - held > (free := shutil.disk_usage(self._path.parent).free):
            raise InputError(
                f"{self._out} needs {size_text(whole)}, and its disk has {size_text(free)} free"
            )
        if not self.done:
            self._record_path.unlink(missing_ok=True)
            self._file.truncate(0)
        self._file.truncate(kept)
        self._file.seek(kept)

    def _checkpoint(self) -> None:
        """Record the progress. The rows reach the disk before the record that counts them."""
        self._file.flush()
        os.fsync(self._file.fileno())
        record = {**described(self._run), "dtype": self._dtype.name, "rows": self.done}
        with written_aside(self._record_path) as aside:
            aside.write_text(json.dumps(record))
        self._saved_at = time.monotonic()


def _record(graph: Graph, options: ApspOptions) -> dict[str, Any] | None:
    """What a stopped run left, if it is to be resumed. It must be of this very run."""
    if not options.resume or not isinstance(options.out, Path):
        return None
    path = record_path(options.out)
    if not path.exists():
        return None
    with reading_record(path):
        record: dict[str, Any] = json.loads(path.read_bytes())
        require_same_run(record, identity(graph, options), options.out)
        if record["rows"] not in range(options.shape(graph)[0] + 1):
            raise ValueError
        np.dtype(record["dtype"])
    return record


def _notice(message: str) -> None:
    warnings.warn(message, ClgraphWarning, stacklevel=2)
