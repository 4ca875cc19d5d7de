"""The Zarr store that workers write to.

It is NAME.zarr.partial until every chunk is there, and only then takes its name. Its attribute
`clgraph` has `format` (1), `complete`, and `run`: what a resumed run must share with it. While it
is partial, the folder `done` has an empty file for each band of rows that has been written.
"""

import os
import shutil
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import zarr
from zarr.codecs import BloscCodec, Crc32cCodec

from clgraph import ClgraphWarning, InputError

_FORMAT = 1


@dataclass(frozen=True)
class Store:
    out: Path

    @property
    def partial(self) -> Path:
        return self.out.with_name(f"{self.out.name}.partial")

    def check(self) -> None:
        """Only a store is ever replaced."""
        if not self.out.parent.is_dir():
            raise InputError(f"cannot write {self.out}: there is no folder {self.out.parent}")
        if self.out.exists() and not any(
            (self.out / name).is_file() for name in ("zarr.json", ".zarray")
        ):
            raise InputError(f"cannot write {self.out}: it exists, and is not a Zarr array")

    def array(self) -> Any:
        return zarr.open_array(self.partial, mode="r+")

    def stopped_run(self, run: dict[str, Any]) -> Any:
        """The array that a stopped run left, or None. It must be of this very run."""
        if not self.partial.exists():
            return None
        try:
            array = self.array()
            about = array.attrs["clgraph"]
            later, changed = (
                about["format"] > _FORMAT,
                [k for k in run if about["run"][k] != run[k]],
            )
        except (OSError, ValueError, LookupError, TypeError):
            raise InputError(
                f"cannot resume: {self.partial} is damaged; run without resume"
            ) from None
        if later:
            raise InputError(f"cannot resume: {self.partial} is from a later release of clgraph")
        if changed:
            raise InputError(
                f"cannot resume {self.out}: the stopped run differs in its {changed[0]}; "
                "restore that, or run without resume to start again"
            )
        return array

    def create(
        self,
        shape: tuple[int, int],
        chunks: tuple[int, int],
        dtype: np.dtype[Any],
        run: dict[str, Any],
    ) -> None:
        if self.partial.exists():
            warnings.warn(
                f"starting {self.out} again from its first row", ClgraphWarning, stacklevel=2
            )
        self.discard()
        try:
            zarr.create_array(
                self.partial,
                shape=shape,
                chunks=chunks,
                dtype=dtype,
                # No distance is NaN, and only one in a row is 0, so a missing chunk shows.
                fill_value=np.nan if dtype.kind == "f" else 0,
                compressors=[BloscCodec(cname="lz4", clevel=1, shuffle="shuffle"), Crc32cCodec()],
                attributes={"clgraph": {"format": _FORMAT, "complete": False, "run": run}},
                dimension_names=("source", "target"),
            )
            (self.partial / "done").mkdir()
        except OSError as error:
            raise InputError(f"cannot write {self.out}: {error.strerror}") from None

    def mark(self, band: int) -> Path:
        return self.partial / "done" / str(band)

    def finish(self) -> Any:
        array, old = self.array(), self.out.with_name(f".{self.out.name}.{os.urandom(4).hex()}.old")
        array.attrs["clgraph"] = {**array.attrs["clgraph"], "complete": True}
        if self.out.exists():
            self.out.rename(old)
        self.partial.rename(self.out)
        for leftover in (old, self.out / "done", *self.out.rglob("*.partial")):
            shutil.rmtree(leftover, ignore_errors=True) if leftover.is_dir() else leftover.unlink(
                missing_ok=True
            )
        return zarr.open_array(self.out, mode="r")

    def discard(self) -> None:
        shutil.rmtree(self.partial, ignore_errors=True)
