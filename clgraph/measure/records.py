"""Measurements, and the versioned file that carries them to another machine."""

import json
import os
import platform
import re
import sys
import types
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field, fields, is_dataclass
from datetime import UTC, datetime
from functools import cache, partial
from importlib import metadata
from pathlib import Path
from typing import Any, Literal, TypeAlias, TypeVar, get_args, get_origin, get_type_hints

from clgraph.errors import InputError
from clgraph.files import write_whole
from clgraph.measure.harness import Record
from clgraph.runtime.device import Device

T = TypeVar("T")

FORMAT, VERSION = "clgraph-results", 1
OPTIONAL = {"optional": True}
"""The `metadata` of a dataclass's field that older files lack."""
_LIBRARIES = ("clgraph-opencl", "numpy", "scipy", "pyopencl")
_FOLDERS = re.compile(r"(?<![\w.])(?:[A-Za-z]:|~|\.\.?)?[/\\](?:[^/\\\n:'\"]+[/\\])+")

Status: TypeAlias = Literal[
    "ok", "wrong", "crashed", "failed", "timed out", "does not fit", "skipped", "not run"
]


@dataclass(frozen=True)
class Setup:
    """Where a measurement was made. It names no user and no host."""

    device: str
    """Its name, or "host" for the reference."""
    type: str
    vendor: str
    platform: str
    driver: str
    compute_units: int
    cpu: str
    os: str
    versions: dict[str, str]
    origin: str = ""
    """What distinguishes it from a similar machine in one table: a file's name or a worker's
    number."""

    @classmethod
    def of(cls, device: Device | None) -> "Setup":
        """Describe a device of this machine, or for None the host."""
        if device is None:
            return cls("host", "host", "", "NumPy and SciPy", "", os.cpu_count() or 1, *_machine())
        about = (device.type, device.vendor, device.platform, device.driver, device.compute_units)
        return cls(device.name, *about, *_machine())

    def __str__(self) -> str:
        if self.type == "host":
            return f"host ({self.cpu})"
        return self.device if self.platform in self.device else f"{self.device} ({self.platform})"


@dataclass(frozen=True)
class Task:
    """What was computed. Two are the same workload when their `key`s are equal."""

    algorithm: str
    input: str
    description: str
    fingerprint: str
    """A digest of the data as loaded, whatever file or generator it came from."""
    options: dict[str, str]
    key: str
    sweep: dict[str, str]
    """The settings that a sweep gave it."""
    family: str
    """The input before the sweep."""

    def __str__(self) -> str:
        options = "".join(f", {name}={value}" for name, value in self.options.items())
        return f"{self.algorithm} on {self.input}{options}"


@dataclass
class Measurement:
    """One cell of a comparison: one contender on one device, for one task."""

    task: Task
    setup: Setup
    label: str
    variant: str
    settings: dict[str, str]
    """The contender's own options and tunables."""
    compute_units: int | None
    tuned_for: str | None
    status: Status = "not run"
    message: str = ""
    ran: str = ""
    """The variant that ran, which `auto` chooses."""
    tuning: dict[str, int] = field(default_factory=dict)
    first: dict[str, float] = field(default_factory=dict)
    """The seconds in each phase of the first run, which builds and prepares."""
    samples: list[dict[str, float]] = field(default_factory=list)
    """For each timed run, the seconds in each phase and in `total`, which leaves out builds.
    With them is `calibration`: the time that a fixed workload took just before and after."""
    work: float | None = None
    unit: str = ""
    first_calls: list[dict[str, float]] = field(default_factory=list, metadata=OPTIONAL)
    """Timed runs on new copies of the data, which have no layouts and no device buffers yet."""
    counters: dict[str, int] = field(default_factory=dict, metadata=OPTIONAL)
    """The `Counters` of a timed run."""
    tuning_source: str = field(default="", metadata=OPTIONAL)

    def times(self, phase: str = "total") -> Record:
        """Return one phase's samples, with their `median` and `quartiles`."""
        return Record(self.label, [sample.get(phase, 0.0) for sample in self.samples])


def without_folders(text: str) -> str:
    """Remove the folders from a path, since they can hold a user's name."""
    return _FOLDERS.sub("", text)


def save(path: Path, measurements: Iterable[Measurement], complete: bool, **sections: Any) -> None:
    """Write a result file. `sections` are dataclasses that a plugin keeps in it, by name."""
    document = {
        "format": FORMAT,
        "version": VERSION,
        "saved": datetime.now(UTC).isoformat(timespec="seconds"),
        "complete": complete,
        **{name: asdict(section) for name, section in sections.items()},
    }
    # A line for each part, and for each measurement, keeps the file short and its changes legible.
    compact = partial(json.dumps, separators=(",", ":"))
    lines = [f"{compact(name)}:{compact(part)}," for name, part in document.items()]
    cells = ",\n".join(compact(asdict(measurement)) for measurement in measurements)
    write_whole(path, "\n".join(["{", *lines, '"measurements":[', cells, "]}\n"]).encode())


def load(path: Path) -> tuple[list[Measurement], bool]:
    """Return a result file's measurements, and whether their comparison ran to its end."""
    document = _document(path)
    found: list[Measurement] = _typed(
        document.get("measurements"), list[Measurement], f"{path}: measurements"
    )
    for index, measurement in enumerate(found):
        totals = [run.get("total", 0) for run in (*measurement.samples, *measurement.first_calls)]
        if measurement.status == "ok" and not (measurement.samples and min(totals) > 0):
            raise InputError(f"{path}: measurements[{index}] is marked ok, but has no times")
    return found, bool(document.get("complete"))


def load_section(path: Path, name: str, kind: type[T]) -> T | None:
    """Return a section that was given to `save` as this dataclass, or None if there is none."""
    section: T | None = _typed(_document(path).get(name), kind | None, f"{path}: {name}")
    return section


def has_section(path: Path, name: str) -> bool:
    return _document(path).get(name) is not None


def _document(path: Path) -> dict[str, Any]:
    try:
        document = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not whole JSON: {error}") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f"{path} is not a result file; `clgraph compare --save` writes one")
    if not isinstance(document.get("version"), int | float):
        raise InputError(f"{path}: version is missing or damaged")
    if document["version"] != VERSION:
        raise InputError(
            f"{path} has format version {document['version']}, and this release reads "
            f"{VERSION}; upgrade clgraph"
        )
    return document


def _typed(value: Any, kind: Any, where: str) -> Any:
    """Check JSON against a type, and build its dataclasses."""
    origin, parts = get_origin(kind), get_args(kind)
    if origin is types.UnionType:
        return None if value is None else _typed(value, parts[0], where)
    if isinstance(kind, type) and is_dataclass(kind) and isinstance(value, dict):
        hints = get_type_hints(kind)
        names = [f.name for f in fields(kind) if f.name in value or f.metadata != OPTIONAL]
        return kind(
            **{name: _typed(value.get(name), hints[name], f"{where}.{name}") for name in names}
        )
    if origin is list and isinstance(value, list):
        return [_typed(item, parts[0], f"{where}[{i}]") for i, item in enumerate(value)]
    if origin is dict and isinstance(value, dict):
        return {key: _typed(item, parts[1], f"{where}.{key}") for key, item in value.items()}
    if kind is float and type(value) in (int, float) and 0 <= value < 1e100:
        return float(value)
    if (origin is Literal and value in parts) or (kind in (str, int, bool) and type(value) is kind):
        return value
    raise InputError(f"{where} is missing or damaged")


@cache
def _machine() -> tuple[str, str, dict[str, str]]:
    cpu = platform.processor()
    if sys.platform == "linux":
        names = re.findall(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text())
        cpu = names[0] if names else ""
    versions = {"python": platform.python_version()}
    versions |= {name: metadata.version(name) for name in _LIBRARIES}
    release = re.match(r"[\d.]*", platform.release())  # What follows may be its builder's name.
    system = f"{platform.system()} {release[0] if release else ''} {platform.machine()}"
    return cpu or platform.machine(), system, versions
