"""What plugins declare about clusters. The core itself neither starts one nor talks to one."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any

from clgraph.engine.result import Result


@dataclass(frozen=True, kw_only=True)
class ClusterRun:
    """The request that a `ClusterMethod` is given."""

    data: Any
    settings: Mapping[str, Any]
    """The other keywords of `clgraph.run`. They have not been checked."""
    connect: Callable[[], AbstractContextManager[Any]]
    """Opens a Dask Client that has a worker. It may start a cluster, so check `settings` first."""
    brief: bool = False
    """Whether only the result's `answer` and `summary` will be read."""


@dataclass(frozen=True, kw_only=True)
class ClusterMethod:
    """Declares how an algorithm runs on a cluster."""

    algorithm: str
    run: Callable[[ClusterRun], Result]
    requires: tuple[str, ...] = ()
    """The modules that it needs, apart from Dask's."""


@dataclass(frozen=True, kw_only=True)
class ClusterComparison:
    """One workload of `clgraph compare`, which each device of a cluster is to measure once."""

    devices: Sequence[int | str]
    """The devices that were asked for, as `clgraph.run` takes them, or "all"."""
    measure: Callable[[list[int | str]], Any]
    """To be called on a worker with the numbers of its devices, or "host". It can be pickled."""


@dataclass(frozen=True, kw_only=True)
class WorkerOutcome:
    """What one worker made of a `ClusterComparison`."""

    machine: int
    """The number of the worker's machine, from 1."""
    share: float
    """Its part of the comparison, for the progress bar."""
    measured: Any
    """What `measure` returned, or None if the worker left the cluster."""


@dataclass(frozen=True, kw_only=True)
class ClusterBackend:
    """Declares how to reach a cluster. `clgraph_dask` provides the built-in one."""

    require: Callable[[Sequence[str]], None]
    """Raises InputError if its own modules, or the ones named, are not installed."""
    connect: Callable[[Any, Any], AbstractContextManager[Any]]
    """Opens a client, given the user's `cluster` and `device`."""
    comparer: Callable[[Any], Callable[[ClusterComparison], Iterator[WorkerOutcome]]]
    """Given a client, returns the function that runs comparisons on its workers."""
