"""What plugins declare: algorithms, their inputs, and their variants."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Generic, TypeVar

import numpy as np

from clgraph.arrays import Array, fingerprint
from clgraph.engine.result import Result
from clgraph.engine.verification import compare_results
from clgraph.runtime.device import Device
from clgraph.runtime.job import Job
from clgraph.runtime.tunable import Tunable

D = TypeVar("D")
O = TypeVar("O")  # noqa: E741
R = TypeVar("R", bound=Result)

# About what it takes to launch one kernel and read its answer.
_LEAST_SECONDS = 1e-4
_BY_REFERENCE: Any = None


def _of_arrays(data: Any) -> str:
    return fingerprint(*map(np.asarray, data if isinstance(data, tuple) else [data]))


@dataclass(frozen=True)
class _NoOptions:
    pass


@dataclass(frozen=True, kw_only=True)
class Input(Generic[D]):
    """Declares a kind of data that algorithms take. For graphs, use `GRAPH`."""

    name: str
    """What the summary calls the data."""
    help: str
    """The help text of the command line's INPUT argument."""
    accept: Callable[[Any], D]
    """Checks what was passed to `clgraph.run`, and returns it in the form that variants take."""
    load: Callable[[str, Any], D]
    """Turns the command line's INPUT, and an instance of `options`, into data."""
    options: type = _NoOptions
    """A dataclass of `option` fields, which become the flags that say how INPUT is read."""
    describe: Callable[[D], str] = str
    """Describes the data in one line of the summary."""
    notes: Callable[[D], tuple[str, ...]] = lambda data: ()
    """Returns what was assumed when the data was read."""
    fingerprint: Callable[[D], str] = _of_arrays
    """Returns text that is equal only for equal data. The default handles arrays."""
    cases: Callable[[int], Iterable["Case"]] = lambda seed: ()
    """Given a seed, returns the inputs on which `clgraph plugins check` runs variants."""
    details: Callable[[D], Mapping[str, str]] = lambda data: {}
    """Returns named lines for the summary that say how the data was read."""
    verify_conversion: Callable[..., None] = lambda given, data: None
    """With `verify`, it is called with what the user passed, with what `accept` made of it, and
    with any `keywords` that were given. It raises VerificationError if they differ."""
    sample: str = ""
    """The `sample` of algorithms that do not name their own."""
    keywords: tuple[str, ...] = ()
    """The keywords of `clgraph.run` that say how to convert the data. An algorithm's option or a
    tunable of the same name keeps that name."""
    convert: Callable[..., Any] = lambda given, **keywords: given
    """If any `keywords` were given, it is called with the data and with those, before `accept`."""


@dataclass(frozen=True)
class ComponentFinder:
    """Declares how to find a graph's components, for `--largest-component` and for `info`."""

    find: Callable[[Any, bool], Array]
    """Called with a Graph, and with whether strong components are meant. Returns for each vertex
    the position of the first vertex of its component."""


@dataclass(frozen=True)
class Workload:
    """Declares an entry of an algorithm's standard suite. It should run in under half a second."""

    input: Any
    """A generator spec, such as "rmat:scale=14"."""
    options: Mapping[str, Any] = field(default_factory=dict)
    without: tuple[str, ...] = ()
    """Variants that are left out, unless they are asked for by name."""


@dataclass(frozen=True)
class Rate:
    """Declares how an algorithm's work is counted, so that `compare` can show work per second."""

    unit: str
    count: Callable[[Any, Any, Any], float]
    """Called with the data, the options and the result. It must not depend on the variant."""


@dataclass(frozen=True)
class Case:
    """Declares a small input for `clgraph plugins check`."""

    name: str
    data: Any
    options: Mapping[str, Any] = field(default_factory=dict)
    """Keywords for `clgraph.run`."""
    simulated: bool = False
    """Whether it also runs under Oclgrind, which is thousands of times slower than a device."""


@dataclass(frozen=True)
class Estimate:
    """Tells `auto` how long a variant expects to take."""

    seconds: float
    """The wall-clock time on the device in question, without building kernels."""
    reason: str = ""
    """What the summary says if the variant is chosen."""

    @classmethod
    def of_work(cls, nanoseconds: float, device: Device) -> "Estimate":
        """Estimate work that takes one CPU core this long, and that all compute units share."""
        return cls(_LEAST_SECONDS + nanoseconds * 1e-9 / device.compute_units)


@dataclass(frozen=True)
class Effort:
    """Tells `auto` roughly what a run takes, so that it can choose between a GPU and a CPU."""

    reads: float
    """The work, as so many reads at scattered places in memory."""
    steps: float
    """How many steps must follow one another on a GPU. Each costs about as much as a launch."""
    input_bytes: int
    output_bytes: int


@dataclass(frozen=True)
class Demand:
    """Holds the least work of each kind that a run needs. Over a device's ceilings, that gives a
    time which no variant can beat. Count only what the method cannot avoid."""

    streamed: float = 0
    """Bytes that are read or written in order, over all passes."""
    footprint: float = 0
    """The bytes of one pass."""
    gathers: float = 0
    """Words that are read at scattered places."""
    table: float = 0
    """The bytes over which the gathers are spread. With 0 they stay in the nearest cache."""
    atomics: float = 0
    relaxations: float = 0
    """Additions with a minimum."""

    @classmethod
    def of_passes(cls, passes: float, items: float, table: float, width: int = 4) -> "Demand":
        """Describe passes over items of `width` bytes, each of which leads to one gather."""
        return cls(passes * width * items, width * items, passes * items, table)


@dataclass(frozen=True, kw_only=True)
class Algorithm(Generic[D, O, R]):
    """Declares a problem: what goes in, what comes out, and how to tell that it is right."""

    name: str
    """Lower-case words joined by hyphens."""
    summary: str
    """One sentence for `--help` and `clgraph plugins`."""
    input: Input[D]
    options: type[O] = _NoOptions  # type: ignore[assignment]
    """A frozen dataclass of `option` fields."""
    reference: Callable[[D, O], R]
    """The plain implementation on the host, which runs as the device `host`."""
    verify: Callable[[D, O, R], bool | None] = _BY_REFERENCE
    """Raises VerificationError if the result is wrong, or returns False. By default, the result's
    table must equal the reference's: whole numbers and labels exactly, and floats to 1e-4 of their
    size. An algorithm that has several right answers needs its own."""
    sample: str = ""
    """The INPUT that the command line uses when none is given. By default it is the input's."""
    auto: str | Callable[[D, O, Device], tuple[str, str] | tuple[str, str, float]] | None = None
    """The variant that `auto` runs unless another has a lower `estimate`. By default it is the
    first variant of the algorithm's own plugin. A function returns a variant's name, the reason
    for it, and optionally the seconds that it should take."""
    complete: Callable[[D, O], O] = lambda data, options: options
    """Checks the options against the data, and fills in the defaults that depend on it."""
    finish: Callable[[D, O, R], None] = lambda data, options, result: None
    """Called on each variant's result before it is verified. It can apply an option that is newer
    than the variant."""
    suite: Sequence[Workload] = ()
    """What `clgraph compare` and `clgraph tune` run when given no input. Default: the sample."""
    rate: Rate | None = None
    cases: Callable[[int], Iterable[Case]] | None = None
    """Given a seed, returns the cases of `clgraph plugins check`. Default: those of the input."""
    starter: Path | None = None
    """A folder with the `plugin.py` and `kernel.cl` of a variant called my-name, which
    `clgraph plugins new --variant-of` copies."""
    output_option: str | None = None
    """The name of an option that takes a .npy path and writes it during the run. `--output` then
    uses that option."""
    streamed: Callable[[D, dict[str, Any]], Result] | None = None
    """For answers too large to hold. The command line calls it with the keywords of `clgraph.run`,
    unless `output_option` is set. Its result computes while it is read, in bounded memory."""
    function: Callable[..., R] | None = None
    """A typed wrapper of `clgraph.run`, offered as `clgraph.<name>`. By default one is made from
    the options."""
    since: int = 1
    """For built-ins: the API version that added this name. If that is not the first, a third
    party's algorithm of the same name keeps it."""
    saves: str | None = None
    """For a result whose `save(path)` writes a file of its own: what that holds, as in "the index".
    `--output` then calls `save`, unless the path has the ending of a table."""
    effort: Callable[[D, O], Effort] | None = None
    """Called with the data and the options. Without it, `auto` takes a GPU if there is one."""
    demand: Callable[[D, O, R], Demand] | None = None
    """Called with the data, the options and the result. `clgraph benchmark` compares it with the
    device's ceilings."""

    def __post_init__(self) -> None:
        if not self.sample:
            object.__setattr__(self, "sample", self.input.sample)
        if self.verify is _BY_REFERENCE:
            object.__setattr__(self, "verify", self._compare_with_reference)

    def _compare_with_reference(self, data: D, options: O, result: R) -> None:
        expected = self.reference(data, options)
        self.finish(data, options, expected)
        compare_results(expected, result)


@dataclass(frozen=True, kw_only=True)
class Variant:
    """Declares one way to solve an algorithm on an OpenCL device."""

    algorithm: str
    """The name of the algorithm, which may belong to another plugin."""
    name: str
    summary: str
    run: Callable[[Job, Any, Any], Result]
    """Called with the job, the data and the algorithm's checked options."""
    tunables: Mapping[str, Tunable] = field(default_factory=dict)
    defaults: Path | None = None
    """A TOML file that holds the tunables' defaults for each vendor."""
    harmless_races: tuple[str, ...] = ()
    """The names in its `// harmless race: NAME` comments. The checks let those races pass."""
    estimate: Callable[[Any, Any, Device], Estimate | None] | None = None
    """Called with the data, the options and the device. `auto` runs the variant with the lowest
    estimate. Return None for an input that the variant would decline."""
    since: int = 1
    """As for `Algorithm`."""
