"""Timing one algorithm beside its peers on some inputs, and holding the ratios to their floors."""

import copy
import sys
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any, Literal, NamedTuple

import numpy as np

import clgraph
from bench import graphs, memory
from bench.peers import Options, Peer, Rival, Task
from bench.report import Devices, Ratios, Targets
from clgraph import Device, Graph
from clgraph.measure.harness import Contender, interleave
from clgraph.text import seconds_text

WARM, FIRST, FIRST_FIVE = "warm", "first call", "first five"
# By this many quick calls on one graph, every layout that is worth keeping has been built.
_CALLS_TO_SETTLE, _QUICK_SECONDS = 24, 0.05
_WIDEST_VECTOR = 16


class Floor(NamedTuple):
    """The least that a peer's time may be over ours."""

    ratio: float
    call: str = FIRST
    over: Literal["each", "mean"] = "each"
    peer: str | None = None
    """By default it is the fastest on each input."""
    on: Sequence[str] = ()
    """The inputs, if it is not for all."""
    in_vectors: bool = False
    """Whether it is for vectors of 16 floats, and falls in proportion on narrower ones."""


class Quality(NamedTuple):
    """A figure of merit, for answers that may differ. Ours may be `slack` below that of `peer`."""

    name: str
    of: Callable[[Any, Any], float]
    peer: str
    slack: Callable[[str], float]


@dataclass(frozen=True)
class Race:
    title: str
    algorithm: str
    inputs: Sequence[str]
    peer: Peer
    floors: Sequence[Floor] = ()
    options: Options | Callable[[Any, int], list[Options]] = field(default_factory=dict)
    """The same for each repeat, or a function of the data that gives so many."""
    prepare: Callable[[Any], Any] = lambda data: data
    calls: Sequence[str] = (WARM, FIRST)
    answer: Callable[[Any], Any] = lambda result: result.array()
    tolerance: float = 0
    """How far a peer's values may be from ours, beyond a thousandth of their size."""
    quality: Quality | None = None
    most_memory: float | None = None
    """The graph, its layouts and one run's peak, as a multiple of the graph's CSR arrays."""
    repeats: int = 7
    on_every_device: bool = False
    verified: bool = True
    """Whether the verifier is quick enough to run."""
    headline: bool = True


@dataclass
class _Outcome:
    """One race on one input."""

    seconds: dict[str, float]
    rivals: list[Rival]
    qualities: dict[str, float]
    memory: float | None

    def best(self) -> Rival:
        return min(self.rivals, key=lambda rival: self.seconds[rival.name])

    def ratio(self, call: str, peer: str | None = None) -> float:
        return self.seconds[peer or self.best().name] / self.seconds[call]


def run(
    race: Race, devices: Devices, targets: Targets, inputs: Sequence[str], repeats: int | None
) -> None:
    outcomes = {}
    for name in filter(graphs.is_there, inputs or race.inputs):
        data = race.prepare(graphs.load(name))
        with tempfile.TemporaryDirectory() as folder:
            outcomes[name] = _measure(race, data, devices, repeats or race.repeats, Path(folder))
        clgraph.free_layouts()
    if outcomes:
        _tabulate(race, outcomes, targets)
        _judge(race, outcomes, devices[0], targets)
    rivalled = {name: own for name, own in outcomes.items() if own.rivals}
    if rivalled and race.headline:
        calls = [call for call in (WARM, FIRST) if call in race.calls]
        ratios = {call: {name: own.ratio(call) for name, own in rivalled.items()} for call in calls}
        peers = dict.fromkeys(own.best().name.partition(",")[0] for own in rivalled.values())
        targets.headlines[race.title] = Ratios(list(peers), ratios)


def _measure(race: Race, data: Any, devices: Devices, repeats: int, folder: Path) -> _Outcome:
    cases = race.options(data, repeats) if callable(race.options) else [race.options] * repeats
    warm, device, qualities = _fresh(data), devices[0], dict[str, list[float]]()

    def ours(on: Any, options: Options, where: Device = device, **more: Any) -> Any:
        return clgraph.run(race.algorithm, on, where, **options, **more)

    def settle(on: Any, where: Device = device) -> None:
        start = time.perf_counter()
        for number in range(_CALLS_TO_SETTLE):
            if number < 2 or time.perf_counter() - start < _CALLS_TO_SETTLE * _QUICK_SECONDS:
                ours(on, cases[0], where)

    def first_five(options: Options) -> float:
        own, start = _fresh(data), time.perf_counter()
        for _ in range(5):
            ours(own, options)
        return (time.perf_counter() - start) / 5

    def checker(name: str, answer: Callable[[Any], Any] | None) -> Callable[[Options, Any], None]:
        def check(options: Options, found: Any) -> None:
            if answer is not None and race.quality is not None:
                qualities.setdefault(name, []).append(
                    race.quality.of(data, np.asarray(answer(found)))
                )
            elif answer is not None and options is cases[0]:
                pair = (answer(found), race.answer(expected))
                np.testing.assert_allclose(*pair, 1e-3, race.tolerance, err_msg=name)

        return check

    expected = ours(warm, cases[0], verify=race.verified)
    others = devices[1:] if race.on_every_device else []
    for where in [device, *others] if WARM in race.calls else ():
        settle(warm, where)
    known = {
        WARM: Contender(WARM, lambda options: ours(warm, options)),
        FIRST: Contender(
            FIRST,
            lambda options: ours(_fresh(data), options),
            checker("clgraph", race.quality and race.answer),
        ),
        FIRST_FIVE: Contender(FIRST_FIVE, first_five, own_clock=True),
    }

    def on_another(where: Device) -> Contender:
        return Contender(f"{WARM}, {where.platform}", lambda options: ours(warm, options, where))

    rivals = list(race.peer(Task(data, cases[0], expected, device, folder)))
    contenders = [*map(known.__getitem__, race.calls), *map(on_another, others)]
    contenders += [
        Contender(r.name, r.run, checker(r.name, r.answer), r.own_clock, r.few) for r in rivals
    ]
    took = expected.seconds - expected.timings["build"]
    records = interleave(contenders, cases, warm_ups=3 if took < _QUICK_SECONDS else int(took < 1))
    held = None
    if race.most_memory and sys.platform == "linux":
        held = 1 + memory.growth(lambda: settle(_fresh(data))) / graphs.csr_bytes(data)
    seconds = {name: record.median for name, record in records.items()}
    return _Outcome(seconds, rivals, {name: median(own) for name, own in qualities.items()}, held)


def _fresh(data: Any) -> Any:
    """A graph's copy shares its arrays, and none of its layouts."""
    return copy.copy(data) if isinstance(data, Graph) else data


def _tabulate(race: Race, outcomes: Mapping[str, _Outcome], targets: Targets) -> None:
    """Each cell has a median time. Ours have the fastest peer's time over them in brackets."""
    rows = []
    for name, own in outcomes.items():
        theirs = {rival.name: rival.settings for rival in own.rivals}
        row = {race.title: name}
        for contender, seconds in own.seconds.items():
            beside = theirs.get(contender, f"{own.ratio(contender):.3g}x" if theirs else "")
            row[contender] = seconds_text(seconds) + f" ({beside})" * bool(beside)
        if race.quality is not None:
            row[race.quality.name] = "; ".join(f"{who} {q:.4f}" for who, q in own.qualities.items())
        if own.memory is not None:
            row["memory / CSR"] = f"{own.memory:.1f}"
        rows.append(row)
    header = list(dict.fromkeys(column for row in rows for column in row))
    targets.table(header, [[row.get(column, "") for column in header] for row in rows])


def _judge(race: Race, outcomes: Mapping[str, _Outcome], device: Device, targets: Targets) -> None:
    for floor in race.floors:
        least = floor.ratio * (
            min(device.vector_width / _WIDEST_VECTOR, 1) if floor.in_vectors else 1
        )
        ratios = {
            name: own.ratio(floor.call, floor.peer)
            for name, own in outcomes.items()
            if name in (floor.on or outcomes)
            and (floor.peer in own.seconds if floor.peer else own.rivals)
        }
        if ratios and floor.over == "mean":
            ratios = {"geometric mean": geometric_mean(ratios.values())}
        for name, ratio in ratios.items():
            against = floor.peer or "the best peer"
            targets.at_least(f"{race.title}, {name}: {against} / {floor.call}", ratio, least)
    for name, own in outcomes.items():
        if race.most_memory and own.memory:
            targets.at_most(f"{race.title}, {name}: memory / CSR", own.memory, race.most_memory)
        if (quality := race.quality) and quality.peer in own.qualities:
            behind = own.qualities[quality.peer] - own.qualities["clgraph"]
            title = f"{race.title}, {name}: thousandths of {quality.name} behind {quality.peer}"
            targets.at_most(title, 1000 * behind, 1000 * quality.slack(name))
