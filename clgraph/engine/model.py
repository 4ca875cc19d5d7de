"""What plugins declare: algorithms, their inputs, and their variants."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Generic, TypeVar

import numpy as np

from clgraph.arrays import fingerprint
from clgraph.engine.result import Result
from clgraph.runtime.device import Device
from clgraph.runtime.job import Job
from clgraph.runtime.tunable import Tunable

D = TypeVar("D")
O = TypeVar("O")  # noqa: E741
R = TypeVar("R", bound=Result)


def _of_arrays(data: Any) -> str:
    return fingerprint(*map(np.asarray, data if isinstance(data, tuple) else [data]))


@dataclass(frozen=True)
class _NoOptions:
    pass


@dataclass(frozen=True, kw_only=True)
class Input(Generic[D]):
    """A kind of data that algorithms take."""

    name: str
    """What the summary calls it."""
    help: str
    accept: Callable[[Any], D]
    """Check what was passed to `clgraph.run`, and return it as variants take it."""
    load: Callable[[str, Any], D]
    """Turn the command line's INPUT, and an instance of `options`, into data."""
    options: type = _NoOptions
    """A dataclass of `option` fields: the flags that say how INPUT is read."""
    describe: Callable[[D], str] = str
    notes: Callable[[D], tuple[str, ...]] = lambda data: ()
    fingerprint: Callable[[D], str] = _of_arrays
    """Equal only for equal data. The default serves an array, or a tuple of them."""
    cases: Callable[[int], Iterable["Case"]] = lambda seed: ()
    details: Callable[[D], Mapping[str, str]] = lambda data: {}
    """Named lines for the summary that say how the data was read."""
    verify_conversion: Callable[[Any, D], None] = lambda given, data: None
    """With `verify`, it is called with what the user passed and what `accept` made of it. Raise
    VerificationError if they differ."""


@dataclass(frozen=True)
class Workload:
    """An entry of an algorithm's standard suite. A run of it should take under half a second."""

    input: Any
    """A generator spec."""
    options: Mapping[str, Any] = field(default_factory=dict)
    without: tuple[str, ...] = ()
    """Variants that are left out, unless they are asked for by name."""


@dataclass(frozen=True)
class Rate:
    """How an algorithm's work is counted. The count must not depend on the variant."""

    unit: str
    count: Callable[[Any, Any, Any], float]
    """Called with the data, the options and the result."""


@dataclass(frozen=True)
class Case:
    """A small input for `clgraph plugins check`, with the keywords of `clgraph.run`."""

    name: str
    data: Any
    options: Mapping[str, Any] = field(default_factory=dict)
    simulated: bool = False
    """Whether it also runs under Oclgrind, which is some thousand times slower than a device."""


@dataclass(frozen=True, kw_only=True)
class Algorithm(Generic[D, O, R]):
    """A problem: what goes in, what comes out, and how to tell that it is right."""

    name: str
    summary: str
    input: Input[D]
    options: type[O]
    """A frozen dataclass of `option` fields."""
    reference: Callable[[D, O], R]
    """The plain host implementation, which runs as the device `host`."""
    verify: Callable[[D, O, R], None]
    """Raise VerificationError if the result is wrong."""
    sample: str
    """The INPUT that the command line uses when none is given."""
    auto: str | Callable[[D, O, Device], tuple[str, str]]
    """The variant that `auto` runs, or a function that returns one and the reason for it."""
    complete: Callable[[D, O], O] = lambda data, options: options
    """Check the options against the data, and fill in the defaults that depend on it."""
    finish: Callable[[D, O, R], None] = lambda data, options, result: None
    """Called on each variant's result before it is verified. It can apply an option that variants
    written before that option do not know."""
    suite: Sequence[Workload] = ()
    """What `clgraph compare` and `clgraph tune` run when given no input. Default: the sample."""
    rate: Rate | None = None
    cases: Callable[[int], Iterable[Case]] | None = None
    """From a seed, to edge cases and random inputs. Default: those of the input."""
    starter: Path | None = None
    """A folder with the `plugin.py` and `kernel.cl` of a variant called my-name, which
    `clgraph plugins new --variant-of` copies."""
    output_option: str | None = None
    """An option that takes a .npy path and writes it as the run goes. `--output` then uses it."""
    streamed: Callable[[D, dict[str, Any]], Result] | None = None
    """What the command line calls, with the keywords of `clgraph.run`, unless `output_option` is
    set. Its Result computes while `batches`, `answer` or `summary` is read, in bounded memory."""
    function: Callable[..., R] | None = None
    """A typed wrapper of `clgraph.run`, offered as `clgraph.<name>`."""


@dataclass(frozen=True, kw_only=True)
class Variant:
    """One way to solve an algorithm on an OpenCL device."""

    algorithm: str
    name: str
    summary: str
    run: Callable[[Job, Any, Any], Result]
    """Called with the job, the data and the algorithm's checked options."""
    tunables: Mapping[str, Tunable] = field(default_factory=dict)
    defaults: Path | None = None
    """A TOML file of the tunables' defaults for each vendor."""
    harmless_races: tuple[str, ...] = ()
    """The names in its `// harmless race: NAME` comments, which the checks then let pass."""
