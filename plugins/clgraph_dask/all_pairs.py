"""The client's side: it checks the request, hands out tasks, and finishes the store."""

import os
import time
import warnings
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from clgraph import ClgraphWarning, Graph, InputError
from clgraph.plugin import ClusterRun, plan, require_memory
from clgraph_dask import bands, blocks
from clgraph_dask.gathering import answers, explained
from clgraph_dask.result import ClusterResult
from clgraph_dask.shipping import shipped
from clgraph_dask.store import Store
from clgraph_dask.survey import require_shared, survey, wants_blocks
from clgraph_dask.work import Attempt, Problem
from clgraph_shortest_paths import ApspOptions, ApspResult

_WHAT = ("sources", "targets", "cutoff", "unweighted", "dtype", "index")


class _RoundedError(Exception):
    pass


def run(request: ClusterRun) -> ApspResult:
    graph, how = request.data, {k: v for k, v in request.settings.items() if v is not None}
    what = {name: how.pop(name) for name in _WHAT if name in how}
    out, resume = how.pop("out", None), how.pop("resume", False)
    for name in [name for name in ("predecessors", "tilesize") if how.pop(name, None)]:
        raise InputError(f"{name} is not available on a cluster")
    if resume and out is None:
        raise InputError("`resume` continues a run to a .zarr store, so it needs `out`")
    options: ApspOptions = plan("apsp", graph, {**what, "device": "host"}, streamed=True).options
    problem, store = Problem(graph, options, how), None if out is None else _store(out)
    problem.refuse_hidden_cycle()
    if store is None and not request.brief:
        _require_room(graph, options, options.value_type)

    with ExitStack() as stack:
        if store is not None:
            stack.enter_context(store.claimed())
        stopped = store.stopped_run(problem) if store and resume else None
        if resume and stopped is None:
            message = f"there are no rows of a stopped run at {out}, so this one starts from row 0"
            warnings.warn(message, ClgraphWarning, stacklevel=2)
        client = stack.enter_context(request.connect())
        start = time.perf_counter()
        shipment = stack.enter_context(shipped(client, problem))
        sent = time.perf_counter()
        with explained("; `resume` keeps any finished bands" * (store is not None)):
            result = _Job(client, shipment, problem, store, request.brief, stopped).solve()
        result.timings = dict.fromkeys(("build", "prepare"), 0.0)
        result.timings |= {"transfer": sent - start, "compute": time.perf_counter() - sent}
        if how.get("verify") and result.distances.size:
            problem.verify(result.distances)
        if store is not None:
            result.distances = store.finish(result.sources, result.targets)
    result.algorithm, result.verified = "apsp", bool(how.get("verify"))
    result.seconds = sum(result.timings.values())
    return result


def _store(out: Any) -> Store:
    path = isinstance(out, str | os.PathLike) and "://" not in str(out)
    if not path or Path(out).suffix.lower() != ".zarr":
        given = out if isinstance(out, str | os.PathLike) else f"a {type(out).__name__}"
        raise InputError(f"a cluster writes to a folder that ends in .zarr, and not to {given}")
    return Store(Path(out).resolve())


def _require_room(graph: Graph, options: ApspOptions, dtype: np.dtype[Any]) -> None:
    rows, count = options.result_shape(graph)
    advice = "Write it to a .zarr store with `out`"
    require_memory(rows * count * dtype.itemsize, f"a result of {rows:,} by {count:,}", advice)


class _Job:
    def __init__(
        self,
        client: Any,
        shipment: str,
        problem: Problem,
        store: Store | None,
        brief: bool,
        stopped: Any,
    ) -> None:
        self._client, self._problem, self._stopped = client, problem, stopped
        self._workers = survey(client, shipment)
        self._dense, self._reason = wants_blocks(problem, self._workers, stopped is not None)
        dtype = problem.options.value_type if stopped is None else stopped.dtype
        # A summary needs whole rows, which no single block has.
        gathered = store is None and (self._dense or not brief)
        self._first = Attempt(shipment, dtype, store, gathered)

    def solve(self) -> ClusterResult:
        attempt = self._first
        while True:
            try:
                return self._try(attempt)
            except _RoundedError:
                attempt, self._stopped = replace(attempt, dtype=np.dtype(np.float64)), None
            except blocks.NegativeDiagonalError:
                # If there is a true negative cycle, this names it. Otherwise no reweighted edge is
                # negative.
                attempt = replace(attempt, heights=self._problem.potentials())

    def _try(self, attempt: Attempt) -> ClusterResult:
        client, graph, options = self._client, self._problem.graph, self._problem.options
        (rows, count), (height, width) = options.result_shape(graph), self._chunks(attempt.dtype)
        result = ClusterResult(graph, options, self._destination(attempt, (height, width)))
        with shipped(client, attempt) as name:
            if self._dense:
                futures, pivots = blocks.submit(client, name, count, width)
                self._collect(result, futures, pivots)
            if not self._dense or attempt.store is not None:
                task = bands.read_band if self._dense else bands.solve_band
                self._collect(result, bands.submit(client, task, name, rows, height), [])
        result.reason = self._reason
        result._describe(len(self._workers), self._dense, self._stopped is not None)
        if result._rounded:
            self._problem.warn_rounded(attempt.dtype)
        return result

    def _chunks(self, dtype: np.dtype[Any]) -> tuple[int, int]:
        shape, workers = self._problem.options.result_shape(self._problem.graph), self._workers
        if self._stopped is not None:
            return self._stopped.chunks  # type: ignore[no-any-return]
        if not self._dense:
            return bands.chunks(shape, dtype, len(workers))
        most_cells = min(worker.block_bytes for worker in workers) // max(dtype.itemsize, 4)
        return blocks.chunks(shape[1], len(workers), most_cells)

    def _destination(self, attempt: Attempt, chunks: tuple[int, int]) -> Any:
        graph, options, store = self._problem.graph, self._problem.options, attempt.store
        shape = options.result_shape(graph)
        if attempt.gathered:
            _require_room(graph, options, attempt.dtype)
            return np.empty(shape, attempt.dtype)
        if store is None:
            return np.empty((0, shape[1]), attempt.dtype)
        if self._stopped is None:
            if attempt is self._first and store.partial.exists():
                message = f"starting {store.out} again, in place of the stopped run"
                warnings.warn(message, ClgraphWarning, stacklevel=2)
            store.create(shape, chunks, attempt.dtype, self._problem)
        require_shared(self._client, store)
        return store.array()

    def _collect(self, result: ClusterResult, futures: list[Any], held: list[Any]) -> None:
        may_widen = result.options.dtype is None and result.distances.dtype != np.float64
        with closing(answers(self._client, futures, held)) as reports:
            for report in reports:
                if report.rounded and may_widen:
                    raise _RoundedError
                result._add(report)
