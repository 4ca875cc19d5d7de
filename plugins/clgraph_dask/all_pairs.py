"""The client's side: it checks the request, hands out tasks, and finishes the store."""

import os
import time
import uuid
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from distributed import KilledWorker, as_completed

from clgraph import ClgraphError, ClgraphWarning, Graph, InputError, VerificationError
from clgraph.plugin import Progress, connected, listed, plan, require_memory, spans
from clgraph_dask import blocks, tasks
from clgraph_dask.store import Store
from clgraph_shortest_paths import ApspOptions, ApspResult, NegativeCycleError
from clgraph_shortest_paths.choice import ROW_VARIANTS
from clgraph_shortest_paths.cycles import potentials
from clgraph_shortest_paths.reference import verify
from clgraph_shortest_paths.stopped_runs import identity
from clgraph_shortest_paths.summary import Summary
from clgraph_shortest_paths.weights import FLOAT64, warn_rounded

BAND_BYTES = 2**28
FEWEST_BAND_ROWS = 256
_BANDS_A_WORKER = 8
_CHUNK_BYTES = 2**24
_VERIFIED_ROWS = 16
_WHAT = ("sources", "unweighted", "dtype")


@dataclass(eq=False)
class ClusterResult(ApspResult):
    """With a store, `distances` is a read-only Zarr array."""

    gathered: Summary | None = field(default=None, repr=False)

    def _summary(self) -> Summary:
        return self.gathered or super()._summary()


def run(cluster: Any, graph: Graph, settings: dict[str, Any]) -> ApspResult:
    how = {name: value for name, value in settings.items() if name not in _WHAT}
    out, resume, checked = how.pop("out", None), how.pop("resume", False), how.pop("verify", False)
    for name in [name for name in ("predecessors", "tilesize") if how.pop(name, None)]:
        raise InputError(f"{name} is not available on a cluster")
    what = {name: settings[name] for name in _WHAT if name in settings}
    options: ApspOptions = plan("apsp", graph, {**what, "device": "host"}, streamed=True).options
    store = _store(out, resume, graph, options)
    stopped = store.stopped_run(identity(graph, options)) if store and resume else None
    if resume and stopped is None:
        warnings.warn(f"there is no stopped run to resume at {out}", ClgraphWarning, stacklevel=2)

    with connected(cluster) as client, ExitStack() as stack:
        start, name = time.perf_counter(), f"clgraph-{uuid.uuid4().hex}"
        client.register_plugin(tasks.Work(graph, options, how, store), name)
        stack.callback(_quietly, client.unregister_worker_plugin, name)
        sent = time.perf_counter()
        job = _Job(client, name, graph, options, store)
        try:
            result = job.solve(options.value_type if stopped is None else stopped.dtype, stopped)
            if checked:
                _verify(result)
        except KilledWorker:
            raise ClgraphError(
                "one task ended every worker that tried it; see their logs"
            ) from None
        except (InputError, VerificationError):
            if store is not None and job.created:
                store.discard()
            raise
    if store is not None:
        result.distances = store.finish()
    result.timings = {
        "build": 0,
        "prepare": 0,
        "transfer": sent - start,
        "compute": time.perf_counter() - sent,
    }
    result.algorithm, result.verified, result.seconds = (
        "apsp",
        bool(checked),
        sum(result.timings.values()),
    )
    return result


def _store(out: Any, resume: bool, graph: Graph, options: ApspOptions) -> Store | None:
    if out is None:
        if resume:
            raise InputError("resume continues a run to a .zarr store, so it needs `out`")
        rows, count = options.shape(graph)
        advice = "Write it to a .zarr store with `out` or --output"
        require_memory(
            rows * count * options.value_type.itemsize, f"a result of {rows:,} by {count:,}", advice
        )
        return None
    if (
        not isinstance(out, str | os.PathLike)
        or Path(out).suffix.lower() != ".zarr"
        or "://" in str(out)
    ):
        raise InputError(f"a cluster writes to a folder that ends in .zarr, and not to {out}")
    store = Store(Path(out).resolve())
    store.check()
    return store


class _Job:
    def __init__(
        self, client: Any, name: str, graph: Graph, options: ApspOptions, store: Store | None
    ) -> None:
        self._client, self._name, self._store = client, name, store
        self._graph, self._options, self.created = graph, options, False

    def solve(self, dtype: np.dtype[Any], stopped: Any) -> ClusterResult:
        graph, options, client = self._graph, self._options, self._client
        (rows, count), workers = options.shape(graph), len(client.nthreads())
        variant, reason = client.submit(tasks.choose, self._name, pure=False).result()
        dense = variant not in (*ROW_VARIANTS, "reference")
        if dense and (options.sources is not None or (stopped is not None and self._has_bands())):
            variant, dense, reason = "lanes", False, "only some rows are wanted"
        stopped = None if dense else stopped
        if dense:
            chunks = (blocks.block_side(count, workers),) * 2
        else:
            most = BAND_BYTES // max(count * dtype.itemsize, 1)
            height = max(min(most, -(-rows // (_BANDS_A_WORKER * workers))), FEWEST_BAND_ROWS)
            height = height if stopped is None else stopped.chunks[0]
            chunks = (height, max(min(count, _CHUNK_BYTES // (height * dtype.itemsize)), 1))

        result = ClusterResult(graph, options, self._destination(chunks, dtype, stopped))
        bands, summary, devices = (
            list(spans(rows, chunks[0])),
            Summary(count, options.weights),
            Counter[str](),
        )
        if dense:
            futures = client.compute(blocks.schedule(self._name, count, chunks[0], dtype))
        else:
            each = ([self._name] * len(bands), range(len(bands)), bands)
            futures = client.map(tasks.solve_rows, *each, variant=variant, dtype=dtype, pure=False)
        rounded = False
        for report in self._reports(futures):
            rounded |= report.rounded
            if rounded and options.dtype is None and dtype != FLOAT64:
                break
            devices[report.device] += 1
            if report.cells is not None:
                result.distances[report.place] = report.cells
            if report.summary is not None:
                summary.merge(report.summary)
        if rounded and options.dtype is None and dtype != FLOAT64:
            if self._store is not None:
                self._store.discard()
            return self.solve(FLOAT64, None)
        if rounded:
            warn_rounded(dtype)
        if dense and self._store is not None:
            for report in self._reports(
                client.map(tasks.summarise, [self._name] * len(bands), bands, pure=False)
            ):
                if report.summary is None:
                    raise ClgraphError(f"chunks are missing from {self._store.partial}")
                summary.merge(report.summary)

        result.gathered = None if dense and self._store is None else summary
        result.variant, result.reason = "block schedule" if dense else variant, reason
        kept, pieces = devices.pop("", 0), "blocks" if dense else "bands of rows"
        result.device = listed(sorted(devices)) or "none"
        shares = listed([f"{done:,} on {device}" for device, done in devices.most_common()])
        result.details = {"cluster": f"{workers:,} workers; {pieces}: {shares or 'none'}"}
        if kept:
            result.details["resumed"] = f"{kept:,} of {len(bands):,} bands were there already"
        return result

    def _has_bands(self) -> bool:
        return self._store is not None and any(self._store.mark(0).parent.glob("*"))

    def _destination(self, chunks: tuple[int, int], dtype: np.dtype[Any], stopped: Any) -> Any:
        store, shape = self._store, self._options.shape(self._graph)
        if store is None:
            return np.empty(shape, dtype)
        if stopped is None:
            store.create(shape, chunks, dtype, identity(self._graph, self._options))
            self.created = True
        seen = self._client.run(os.path.isdir, str(store.partial))
        if blind := [address for address, found in seen.items() if not found]:
            raise InputError(
                f"{store.out} must be on a file system that all workers share; "
                f"{listed(blind, 3)} cannot see it"
            )
        return store.array()

    def _reports(self, futures: list[Any]) -> Iterator[tasks.Report]:
        """Each is let go once it is read, so that a lost worker's are not worked out again."""
        pending = as_completed(futures, loop=self._client.loop)
        with Progress("cluster", len(futures)) as progress:
            futures.clear()
            try:
                for future in pending:
                    yield self._outcome(future)
                    progress.advance(1)
            finally:
                _quietly(self._client.cancel, list(pending.futures))

    def _outcome(self, future: Any) -> tasks.Report:
        try:
            report: tasks.Report = future.result()
        except NegativeCycleError:
            potentials(self._graph)  # A block's error names its own rows. This names the vertices.
            raise InputError(
                "rounding made a negative cycle of none; use the variant lanes"
            ) from None
        return report


def _verify(result: ApspResult) -> None:
    """Rows from all over the result, as they were stored."""
    rows = result.options.rows(result.graph)
    picked = np.unique(np.linspace(0, len(rows) - 1, min(_VERIFIED_ROWS, len(rows))).astype(int))
    options = replace(result.options, sources=rows[picked])
    verify(result.graph, options, ApspResult(result.graph, options, result.distances[picked, :]))


def _quietly(tidy: Any, *arguments: Any) -> None:
    """Tidying must not hide the error that led to it."""
    with suppress(Exception):
        tidy(*arguments)
