"""The programs that clgraph is timed against. A peer's own form of the data is never timed."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TypeAlias

from clgraph import Device

Options: TypeAlias = dict[str, Any]


@dataclass(frozen=True)
class Task:
    """What a peer is to do."""

    data: Any
    options: Options
    """Those of the first repeat."""
    result: Any
    """clgraph's result for them."""
    device: Device
    folder: Path
    """It is removed afterwards."""


@dataclass(frozen=True)
class Rival:
    name: str
    run: Callable[[Options], Any]
    answer: Callable[[Any], Any] | None = None
    """Turns what `run` returned into the form of the race's `answer`, if the two compare."""
    few: int | None = None
    own_clock: bool = False
    """These two are as in `Contender`."""
    settings: str = ""


Peer: TypeAlias = Callable[[Task], Iterable[Rival]]


def installed(module: str) -> bool:
    if find_spec(module) is None:
        print(f'{module} is left out: pip install ".[bench]" brings it')
    return find_spec(module) is not None
