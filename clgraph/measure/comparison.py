"""From what the user asks to compare, to loaded workloads and the entrants in each."""

import itertools
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from clgraph.arrays import fingerprint
from clgraph.engine.model import Algorithm, Workload
from clgraph.engine.options import INTEGER, Option, checked, declared
from clgraph.engine.planning import all_tunables, plan
from clgraph.engine.registry import registry
from clgraph.errors import CapacityError, InputError
from clgraph.graph.spec import spec_name, with_settings
from clgraph.measure.records import Task, without_folders
from clgraph.runtime.device import Shape
from clgraph.text import unknown

ALL = ("all",)


@dataclass(frozen=True)
class Entrant:
    """A variant that takes part in a comparison. Its own settings do not change the workload."""

    variant: str
    settings: Mapping[str, Any] = field(default_factory=dict)
    compute_units: int | None = None
    label: str = ""

    def __str__(self) -> str:
        settings = (f"{name}={_shown(value)}" for name, value in self.settings.items())
        return self.label or " ".join([self.variant, *settings])


@dataclass(frozen=True)
class Comparison:
    """Says what to measure: an algorithm's variants, on some devices and inputs."""

    algorithm: str
    inputs: Sequence[Any] = ()
    """Paths, specs or data. With none, the algorithm's suite runs, or its sample in a sweep."""
    devices: Sequence[Any] = ALL
    variants: Sequence[str] = ALL
    entrants: Sequence[Entrant] = ()
    """If there are any, they take the place of `variants`."""
    compute_units: Sequence[int | None] = (None,)
    tuned_for: Shape | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
    flags: Mapping[str, Any] = field(default_factory=dict)
    """Options as the command line's text, which can be read only once the data is loaded."""
    reading: Mapping[str, Any] = field(default_factory=dict)
    sweep: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    repeats: int = 5
    timeout: float = 120
    most_repeats: int = 0
    """Cells that are quick go on to this many samples, for as long as that takes a few seconds."""
    first_calls: int = 0
    """How many runs to time on new copies of the data, besides the repeats."""

    def __post_init__(self) -> None:
        """Refuse what can be refused before any wait."""
        algorithm = registry().algorithm(self.algorithm)
        for name in [*self.variants, *(entrant.variant for entrant in self.entrants)]:
            if name not in ("all", "auto", "reference"):
                registry().variant(self.algorithm, name)
        known = [*declared(algorithm.options), *all_tunables(self.algorithm)]
        for name in [*self.options, *(key for e in self.entrants for key in e.settings)]:
            if name not in known:
                raise InputError(unknown(f"{self.algorithm} option", name, known))
        if algorithm.output_option in [*self.options, *self.flags, *self.sweep]:
            raise InputError(
                f"a comparison keeps no answers, so it takes no {algorithm.output_option}"
            )
        Option("repeats", "", None, INTEGER, minimum=1).check(self.repeats, None)
        for units in self.compute_units:
            Option("compute_units", "", None, INTEGER, True, minimum=1).check(units, None)
        if not (isinstance(self.timeout, int | float) and self.timeout > 0):
            raise InputError(f"timeout must be a number of seconds above 0, not {self.timeout!r}")
        if self.tuned_for not in (None, "cpu", "gpu"):
            raise InputError(unknown("kernel shape", self.tuned_for, ("cpu", "gpu")))
        lists = {"device": self.devices, "variant": self.variants, **self.sweep}
        for name in [name for name, values in lists.items() if len(values) == 0]:
            raise InputError(f"the list for {name} is empty")

    def workloads(self) -> list[Workload]:
        algorithm = registry().algorithm(self.algorithm)
        if self.inputs:
            return [Workload(given) for given in self.inputs]
        suite = () if self._swept(tunables=False) or self.options or self.flags else algorithm.suite
        return list(suite) or [Workload(algorithm.sample)]

    def size(self) -> int:
        """How many heats there are."""
        return len(self.workloads()) * len(_combinations(self._swept(tunables=False)))

    def weights(self) -> list[float]:
        """Guess each heat's part in the whole time: it grows with the number of entrants."""
        points = len(_combinations(self._swept(tunables=False)))
        every = registry().variants[self.algorithm].keys() if "all" in self.variants else set()
        sizes = [
            len(self.entrants or {*self.variants, *(every - {*own.without})})
            for own in self.workloads()
        ]
        return [float(size) for size in sizes for _ in range(points)]

    def heats(self) -> Iterator["Heat"]:
        """Yield the heats, and load each one only when it is reached."""
        algorithm = registry().algorithm(self.algorithm)
        own = declared(algorithm.options)
        loaded: tuple[str | None, Any] = (None, None)
        for workload in self.workloads():
            for point in _combinations(self._swept(tunables=False)):
                source = _varied(workload.input, {k: v for k, v in point.items() if k not in own})
                try:
                    if not isinstance(source, str) or source != loaded[0]:
                        key = source if isinstance(source, str) else None
                        loaded = (key, self._load(algorithm, source))
                except CapacityError as error:
                    name = Path(str(source)).name
                    key, swept = fingerprint(algorithm.name, name), shown_settings(point)
                    task = Task(algorithm.name, name, "not loaded", "", {}, key, swept, name)
                    yield Heat(task, None, {}, self._entrants(workload, {}), self, str(error))
                    continue
                data, options = loaded[1], {**workload.options, **self.options}
                texts = {**self.flags, **{k: v for k, v in point.items() if k in own}}
                for name, text in texts.items():
                    options[name] = _parsed(own.get(name), name, text, data)
                tuning = {name: options.pop(name) for name in list(options) if name not in own}
                task = _task(algorithm, source, workload.input, data, options, point)
                yield Heat(task, data, options, self._entrants(workload, tuning), self)

    def _swept(self, tunables: bool) -> dict[str, Sequence[Any]]:
        known = all_tunables(self.algorithm)
        return {name: values for name, values in self.sweep.items() if (name in known) == tunables}

    def _load(self, algorithm: Algorithm[Any, Any, Any], source: Any) -> Any:
        if not isinstance(source, str | os.PathLike):
            return algorithm.input.accept(source)
        how: Any = checked(algorithm.input.options, self.reading, None)
        return algorithm.input.load(os.fspath(source), how)

    def _entrants(self, workload: Workload, tuning: dict[str, Any]) -> list[Entrant]:
        variants = registry().variants[self.algorithm]
        names = [name for name in self.variants if name != "all"]
        if "all" in self.variants:
            # A suite lists the slow built-ins to leave out. It cannot know another plugin's
            # variants.
            names += [name for name in variants if name not in workload.without]
        entrants = []
        for entrant in self.entrants or [Entrant(name) for name in names]:
            tunables = variants[entrant.variant].tunables if entrant.variant in variants else {}
            swept = {k: v for k, v in self._swept(tunables=True).items() if k in tunables}
            fixed = {k: v for k, v in tuning.items() if k in tunables or entrant.variant == "auto"}
            for point in _combinations(swept):
                numbers = {name: _parsed(None, name, text, None) for name, text in point.items()}
                settings = {**fixed, **numbers, **entrant.settings}
                for units in (
                    [entrant.compute_units] if entrant.compute_units else self.compute_units
                ):
                    entrants.append(replace(entrant, settings=settings, compute_units=units))
        for name in [*tuning, *self._swept(tunables=True)]:
            if not any(name in entrant.settings for entrant in entrants):
                owners = " or ".join(all_tunables(self.algorithm)[name])
                raise InputError(f"{name} tunes the variant {owners}, which is not being compared")
        return [entrant for i, entrant in enumerate(entrants) if entrant not in entrants[:i]]


@dataclass(frozen=True)
class Heat:
    """Holds one loaded workload, and the entrants that run it."""

    task: Task
    data: Any
    options: Mapping[str, Any]
    entrants: Sequence[Entrant]
    comparison: Comparison
    refusal: str = ""
    """Why the input could not be loaded, if it is too large."""


def shown_settings(settings: Mapping[str, Any]) -> dict[str, str]:
    return {name: _shown(value) for name, value in settings.items()}


def _combinations(sweep: Mapping[str, Sequence[Any]]) -> list[dict[str, Any]]:
    return [dict(zip(sweep, values, strict=True)) for values in itertools.product(*sweep.values())]


def _varied(source: Any, settings: Mapping[str, Any]) -> Any:
    if not settings:
        return source
    if not isinstance(source, str) or spec_name(source) is None or os.path.exists(source):
        raise InputError(
            f"cannot sweep {', '.join(settings)}: that is no option of the algorithm, "
            "and the input is not a generator spec"
        )
    return with_settings(source, settings)


def _parsed(option: Option | None, name: str, value: Any, data: Any) -> Any:
    option = option or Option(name, "", None, INTEGER)
    if isinstance(value, str) and option.converter.repeatable:
        value = [value]
    texts = isinstance(value, list) and all(isinstance(item, str) for item in value)
    return option.parse(value, data) if isinstance(value, str) or texts else value


def _task(
    algorithm: Algorithm[Any, Any, Any],
    source: Any,
    family: Any,
    data: Any,
    options: Mapping[str, Any],
    point: Mapping[str, Any],
) -> Task:
    # The completed options identify what is computed, however they were spelt or defaulted.
    try:
        complete = plan(algorithm.name, data, {**options, "device": "host"}).options
    except CapacityError:  # Each cell will say so.
        complete = checked(algorithm.options, options, data)
    parts: list[Any] = [algorithm.name, algorithm.input.fingerprint(data)]
    for name, option in sorted(declared(algorithm.options).items()):
        value = getattr(complete, name)
        if isinstance(value, np.ndarray):
            parts += [name, value]
        elif str(value) != str(option.default):
            parts += [name, str(value)]
    description = algorithm.input.describe(data)

    def named(given: Any) -> str:
        if not isinstance(given, str | os.PathLike):
            return description
        return "standard input" if given == "-" else Path(given).name

    names = (named(source), description, parts[1], shown_settings(options), fingerprint(*parts))
    return Task(algorithm.name, *names, shown_settings(point), named(family))


def _shown(value: Any) -> str:
    if isinstance(value, list | tuple | np.ndarray):
        return ",".join(map(_shown, value)) if len(value) <= 8 else f"({len(value):,} values)"
    if hasattr(value, "items"):
        return f"({len(value):,} values)"
    text = str(value)
    return Path(text).name if os.path.isfile(text) else without_folders(text)
