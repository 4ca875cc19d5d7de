"""What runs on the workers, each on its own best device."""

import warnings
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from distributed import WorkerPlugin, get_worker

import clgraph
from clgraph import Graph
from clgraph.plugin import Array, plan, spans
from clgraph_dask.store import Store
from clgraph_shortest_paths import ApspOptions
from clgraph_shortest_paths.cells import store
from clgraph_shortest_paths.stopped_runs import identity
from clgraph_shortest_paths.summary import Summary

_READ_BYTES = 2**28


@dataclass(eq=False)
class Work(WorkerPlugin):  # type: ignore[misc]
    """As a worker plugin it reaches each worker once, and any that joins or restarts later."""

    graph: Graph
    options: ApspOptions
    how: dict[str, Any]
    """The keywords of `clgraph.run` that say where and how, and not what."""
    store: Store | None


@dataclass
class Report:
    """What a task sends back. `cells` are the distances, if there is no store for them."""

    place: tuple[slice, slice]
    device: str = ""
    rounded: bool = False
    summary: Summary | None = None
    cells: Array | None = field(default=None, repr=False)


def choose(name: str) -> tuple[str, str]:
    work = _work(name)
    chosen = plan("apsp", work.graph, {**_what(work, slice(None)), **work.how}, streamed=True)
    return chosen.variant, chosen.reason


def solve_rows(name: str, band: int, rows: slice, variant: str, dtype: np.dtype[Any]) -> Report:
    work = _work(name)
    if work.store is not None and work.store.mark(band).exists():
        with suppress(ValueError, RuntimeError):  # A chunk that fails its checksum is done again.
            if (report := summarise(name, rows)).summary is not None:
                return report
    result = _run(work, "apsp", work.graph, variant, dtype=dtype, **_what(work, rows))
    report = _deliver(work, (rows, slice(None)), result.distances)
    report.device, report.summary = (
        result.device,
        Summary(work.graph.num_vertices, work.options.weights),
    )
    report.summary.add(work.options.rows(work.graph)[rows], result.distances)
    if work.store is not None:
        work.store.mark(band).touch()
    return report


def summarise(name: str, rows: slice) -> Report:
    """Of rows in the store. There is no summary if a chunk of them is missing."""
    work = _work(name)
    assert work.store is not None
    array, count, weights = work.store.array(), work.graph.num_vertices, work.options.weights
    report, summary = Report((rows, slice(None))), Summary(count, weights)
    for part in spans(rows.stop - rows.start, _READ_BYTES // (count * array.dtype.itemsize) + 1):
        own = slice(rows.start + part.start, rows.start + part.stop)
        cells = array[own]
        if np.isnan(cells.min()) or (
            cells.dtype.kind == "u" and cells.size - np.count_nonzero(cells) > len(cells)
        ):
            return report
        report.rounded |= weights.rounded(cells, count)
        summary.add(work.options.rows(work.graph)[own], cells)
    report.summary = summary
    return report


def load_block(name: str, rows: slice, columns: slice, dtype: np.dtype[Any]) -> Array:
    graph, unweighted = _work(name).graph, _work(name).options.unweighted
    if graph.dense is not None:
        block = graph.dense[rows, columns].astype(dtype)
        block[(block < np.inf) & unweighted] = 1
    else:
        csr, block = (
            graph.outgoing,
            np.full((rows.stop - rows.start, columns.stop - columns.start), np.inf, dtype),
        )
        offsets = csr.offsets[rows.start : rows.stop + 1]
        arcs = slice(offsets[0], offsets[-1])
        tails, heads = (
            np.repeat(np.arange(len(block)), np.diff(offsets)),
            csr.targets[arcs] - columns.start,
        )
        inside = (heads >= 0) & (heads < block.shape[1])
        weights = 1 if unweighted or csr.weights is None else csr.weights[arcs][inside]
        block[tails[inside], heads[inside]] = weights
    return block


def close_block(name: str, block: Array) -> Array:
    """Case A."""
    result = _run(
        _work(name), "apsp", Graph.from_dense(block), "fw-recursive-local", dtype=block.dtype
    )
    closed: Array = result.distances
    return closed


def relax_block(name: str, x: Array, u: Array, v: Array) -> Array:
    """Cases B, C and D. The pivot block is closed, so one product does for each."""
    product: Array = _run(_work(name), "minplus", (u, v), "auto", dtype=x.dtype).product
    return np.minimum(product, x, out=product)


def store_block(
    name: str, place: tuple[slice, slice], block: Array, dtype: np.dtype[Any]
) -> Report:
    work, cells = _work(name), np.empty(block.shape, dtype)
    store(block, cells)
    report = _deliver(work, place, cells)
    report.device = str(_device(work) or "host")
    return report


def _work(name: str) -> Work:
    work: Work = get_worker().plugins[name]
    return work


def _what(work: Work, rows: slice) -> dict[str, Any]:
    sources = work.graph.vertices[work.options.rows(work.graph)[rows]]
    return {"sources": sources if len(sources) else None, "unweighted": work.options.unweighted}


def _device(work: Work) -> clgraph.Device | None:
    where = {"device": work.how.get("device", "auto")}
    return plan("minplus", (np.ones((1, 1)),) * 2, where).device


def _run(work: Work, algorithm: str, data: Any, variant: str, **options: Any) -> Any:
    with warnings.catch_warnings(action="ignore", category=clgraph.ClgraphWarning):
        if _device(work) is None:  # A worker with no device still helps.
            return clgraph.run(algorithm, data, "host", **options)
        how = {
            k: v
            for k, v in work.how.items()
            if algorithm == "apsp" or k in ("device", "tuned_for", "compute_units")
        }
        how["variant"] = "lanes" if variant == "reference" else variant
        return clgraph.run(algorithm, data, **how, **options)


def _deliver(work: Work, place: tuple[slice, slice], cells: Array) -> Report:
    report = Report(place, rounded=work.options.weights.rounded(cells, work.graph.num_vertices))
    if work.store is None:
        report.cells = cells
    else:
        array = work.store.array()
        # A cancelled task runs on, and by now the store may be of another type or another run.
        if array.dtype != cells.dtype or array.attrs["clgraph"]["run"] != identity(
            work.graph, work.options
        ):
            raise clgraph.ClgraphError("another run has taken over the store")
        array[place] = cells
    return report
