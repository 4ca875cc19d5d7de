"""Sparse graphs: a task for each band of sources, which goes to whichever worker comes free."""

from contextlib import suppress
from typing import Any

import numpy as np

from clgraph import ClgraphError
from clgraph.plugin import spans
from clgraph_dask.shipping import received
from clgraph_dask.work import Attempt, Report, deliver, run_here
from clgraph_shortest_paths import Summary

# Fewer would leave some of the lanes and bits of a search empty.
FEWEST_ROWS = 256
_BAND_BYTES = 2**28
_CHUNK_BYTES = 2**24
_BANDS_PER_WORKER = 16


def chunks(shape: tuple[int, int], dtype: np.dtype[Any], workers: int) -> tuple[int, int]:
    """Return the shape of the store's chunks. A band is one row of them, so no two tasks write the
    same chunk."""
    rows, count = shape
    most = min(_BAND_BYTES // max(count * dtype.itemsize, 1), rows // (_BANDS_PER_WORKER * workers))
    height = max(most // FEWEST_ROWS, 1) * FEWEST_ROWS
    return height, max(min(count, _CHUNK_BYTES // (height * dtype.itemsize)), 1)


def submit(client: Any, task: Any, name: str, rows: int, height: int) -> list[Any]:
    bands = list(spans(rows, height))
    futures: list[Any] = client.map(task, range(len(bands)), bands, name=name, pure=False)
    return futures


def solve_band(band: int, rows: slice, name: str) -> Report:
    attempt: Attempt = received(name)
    if attempt.store is not None and attempt.store.has(band):
        with suppress(ClgraphError):  # A band with a missing or damaged chunk is done again.
            return read_band(band, rows, name)

    problem = attempt.problem
    settings = {**problem.rows(rows), "dtype": attempt.dtype}
    planned = problem.plan(settings, matrix_fits=False)
    result = run_here(
        "apsp", problem.graph, {**problem.how, **settings, "variant": planned.variant}
    )
    report = Report((rows, slice(None)), result.variant, result.device)
    report.seconds["search"] = result.seconds - result.timings["build"]
    with report.timed("summary"):
        report.summary = _summary(attempt, rows, result.distances)
    return deliver(name, report, result.distances, band)


def read_band(band: int, rows: slice, name: str) -> Report:
    """Summarise rows that are in the store."""
    attempt: Attempt = received(name)
    assert attempt.store is not None
    problem = attempt.problem
    sources = problem.options.rows(problem.graph)[rows]
    zeros = problem.empty_summary().own_cells(sources).sum()
    cells = attempt.store.read(rows, int(zeros))
    rounded = problem.is_rounded(cells)
    return Report((rows, slice(None)), rounded=rounded, summary=_summary(attempt, rows, cells))


def _summary(attempt: Attempt, rows: slice, cells: Any) -> Summary:
    graph, options = attempt.problem.graph, attempt.problem.options
    summary = attempt.problem.empty_summary()
    summary.add(options.rows(graph)[rows], cells)
    return summary
