"""The Zarr store that workers write to.

It is NAME.zarr.partial until every chunk is there, and only then takes its name. Its attribute
`clgraph` has `format`, `complete`, and `run`: what a resumed run must share with it. While it
is partial, the folder `done` has an empty file for each band of rows that has been written. Once it
is whole, `labels.json` has the lists `source` and `target`: the vertex of each row and column.
"""

import json
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import zarr
from zarr.codecs import BloscCodec, Crc32cCodec

from clgraph import ClgraphError, InputError, VerificationError
from clgraph.plugin import Array, remove_file
from clgraph_shortest_paths import HopOverflowError, SplitRun

_OWN_NAMES = {"zarr.json", "c", "done", "labels.json"}


@dataclass(frozen=True)
class Store:
    out: Path

    @property
    def partial(self) -> Path:
        return self.out.with_name(f"{self.out.name}.partial")

    @contextmanager
    def claimed(self) -> Iterator[None]:
        """Hold the store for the length of a run. After a failure, a partial store is kept if it is
        of any use."""
        self._check()
        lock = self.out.with_name(f".{self.out.name}.lock")
        file = SplitRun.claim(lock, self.out)
        try:
            yield
        except BaseException as error:
            if isinstance(error, VerificationError | HopOverflowError) or not self._has_bands():
                shutil.rmtree(self.partial, ignore_errors=True)
            raise
        finally:
            with file:
                remove_file(lock)

    def stopped_run(self, run: SplitRun) -> Any:
        """The array that a stopped run left rows in, or None. It must be of this very run."""
        if not self._has_bands():
            return None
        run.require_record(lambda: self.array().attrs["clgraph"], self.partial, self.out)
        return self.array()

    def create(
        self,
        shape: tuple[int, int],
        chunks: tuple[int, int],
        dtype: np.dtype[Any],
        run: SplitRun,
    ) -> None:
        with self._writing():
            if self.partial.exists():
                shutil.rmtree(self.partial)
            zarr.create_array(
                self.partial,
                shape=shape,
                chunks=chunks,
                dtype=dtype,
                # No distance is NaN, and only a source's own hop count is 0, so a lost chunk shows.
                fill_value=np.nan if dtype.kind == "f" else 0,
                compressors=[BloscCodec(cname="lz4", clevel=1, shuffle="shuffle"), Crc32cCodec()],
                attributes={"clgraph": {**run.record(), "complete": False}},
                dimension_names=("source", "target"),
            )
            (self.partial / "done").mkdir()

    def array(self) -> Any:
        # Looking for chunks of nothing but the fill value takes as long as compressing them.
        with zarr.config.set({"array.write_empty_chunks": True}):
            return zarr.open_array(self.partial, mode="r+")

    def write(self, place: tuple[slice, slice], cells: Array, band: int | None) -> None:
        with self._writing():
            self.array()[place] = cells
            if band is not None:
                (self.partial / "done" / str(band)).touch()

    def has(self, band: int) -> bool:
        return (self.partial / "done" / str(band)).exists()

    def read(self, rows: slice, zeros: int) -> Array:
        """Read whole rows, and check that none is missing. As hop counts, they must have this many
        `zeros`."""
        try:
            cells: Array = self.array()[rows]
        except (OSError, ValueError, RuntimeError) as error:
            raise ClgraphError(f"a chunk of {self.partial} is damaged: {error}") from None
        if cells.dtype.kind == "u":
            missing = cells.size - np.count_nonzero(cells) > zeros
        else:
            missing = np.isnan(cells.min(initial=0))
        if missing:
            raise ClgraphError(f"chunks are missing from {self.partial}")
        return cells

    def finish(self, sources: Array, targets: Array) -> Any:
        array, old = self.array(), self.out.with_name(f".{self.out.name}.{os.urandom(4).hex()}.old")
        labels = {"source": sources.tolist(), "target": targets.tolist()}
        with self._writing():
            (self.partial / "labels.json").write_text(json.dumps(labels, default=str))
            array.attrs["clgraph"] = {**array.attrs["clgraph"], "complete": True}
            if self.out.exists():
                self.out.rename(old)
            self.partial.rename(self.out)
        for folder in (old, self.out / "done"):
            shutil.rmtree(folder, ignore_errors=True)
        for unfinished in list(self.out.rglob("*.partial")):  # Zarr's, of a worker that died.
            unfinished.unlink(missing_ok=True)
        return zarr.open_array(self.out, mode="r")

    def _has_bands(self) -> bool:
        return any((self.partial / "done").glob("*"))

    def _check(self) -> None:
        """Check that the destination may be replaced. Only an array may be, since a group can hold
        much else."""
        if not self.out.parent.is_dir():
            raise InputError(f"cannot write {self.out}: there is no folder {self.out.parent}")
        if self.out.exists():
            try:
                zarr.open_array(self.out, mode="r")
            except (OSError, ValueError, LookupError, TypeError):
                raise InputError(
                    f"cannot write {self.out}: it exists, and is not a Zarr array"
                ) from None
        if self.partial.exists() and not (
            self.partial.is_dir()
            and all(p.name in _OWN_NAMES or p.suffix == ".partial" for p in self.partial.iterdir())
        ):
            raise InputError(f"cannot write {self.out}: {self.partial} is in the way")

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            advice = "; `resume` continues the run" * self._has_bands()
            raise ClgraphError(
                f"cannot write {self.out}: {error.strerror or error}{advice}"
            ) from None
