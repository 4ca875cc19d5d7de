"""Which of the variants that work row by row `auto` runs, and what a dense variant would cost.

The dense variants belong to other plugins. Each offers its own estimate, by `estimate_dense`.
"""

import math
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from clgraph import Device, Graph
from clgraph.plugin import (
    DeviceCapacityError,
    Effort,
    Estimate,
    fits_memory,
    graph_effort,
    size_text,
)
from clgraph.plugin.dense import Rates, device_rates, usable_memory
from clgraph_shortest_paths.all_pairs.estimates import estimated, least_cost
from clgraph_shortest_paths.all_pairs.problem import ApspOptions
from clgraph_shortest_paths.all_pairs.rows import buckets
from clgraph_shortest_paths.all_pairs.rows.batches import turned
from clgraph_shortest_paths.all_pairs.storage.row_file import record_path
from clgraph_shortest_paths.all_pairs.trial import by_trial, share_searched

ROW_VARIANTS = ("bfs-queue", "bfs-bitset", "lanes", "near-far", "buckets")
_STREAMED_MATRIX_BYTES = 2**30
# The least device memory that a row variant needs per vertex.
_LEAST_ROW_BYTES = 1200
# With fewer vertices, any variant takes less time than measuring the device would.
_LEAST_VERTICES_TO_MEASURE = 512
# What `device_rates` finds for one core of the kind of CPU on which the costs were fitted.
_GATHERS_PER_CORE = 1.9e8
# Filling a matrix, moving it both ways and checking it.
_HOST_SECONDS_PER_CELL = 3e-9
_STEPS_PER_READ = 100


def choose(graph: Graph, options: ApspOptions, device: Device) -> tuple[str, str, float]:
    """Return the best row variant, the reason, and its seconds."""
    unused = ""
    if options.index is not None:
        if (fault := buckets.why_not(graph, options)) is None:
            return buckets.VARIANT.name, "an index was given", 0
        unused = f"; the index is not used, since {fault}"
    elif buckets.may_repay(graph, options, device) and (
        buckets.may_repay(graph, options, device, 0)  # The graph has one already.
        or buckets.may_repay(graph, options, device, share_searched(graph, options, device))
    ):
        reason = "so large a table repays building a route index, which route-index can save"
        return buckets.VARIANT.name, reason, 0
    name, reason, seconds = _search_variant(graph, options, device)
    return name, reason + unused, seconds


def _search_variant(graph: Graph, options: ApspOptions, device: Device) -> tuple[str, str, float]:
    dense, backwards = _dense_cost(graph, options, device), ""
    if dense > 0 and (problem := turned(graph, options)):
        (graph, options), backwards = problem, "backwards from the targets, "
    # Comparing the row variants reads the edges, which a dense graph would first have to list.
    if dense == 0 or least_cost(graph, options) > dense:
        return "near-far", "no dense variant can run", math.inf
    best = estimated(graph, options, device)
    tried = by_trial(graph, options, device, best) if best.cost <= dense else None
    name, why = tried or (best.variant, best.why)
    reason = f"{backwards}{_work(graph, options)}; {why}"
    return name, reason, _seconds(best.cost, graph, options, device)


def effort(graph: Graph, options: ApspOptions) -> Effort:
    """A search makes a pass, and a dense variant's step costs far less than a scattered read."""
    rows, columns = options.result_shape(graph)
    searched = graph_effort(min(rows, columns), steps_per_level=2)(graph, options)
    reads = min(searched.reads, graph.num_vertices**3 / _STEPS_PER_READ)
    return replace(searched, reads=reads, output_bytes=4 * rows * columns)


def estimate_dense(
    graph: Graph, options: ApspOptions, device: Device, spare_rows: int | None = 0
) -> Estimate | None:
    """Estimate the time of a dense variant that runs as fast as the min-plus tile.

    The variant holds the whole matrix on the device, and `spare_rows` more rows beside it. Pass
    None for a variant that follows `tilesize` and streams a matrix that does not fit. The result is
    None if the variant should not run.
    """
    count, cost = graph.num_vertices, _dense_cost(graph, options, device)
    if options.tilesize is not None:
        return Estimate(0, "a tilesize was given") if spare_rows is None else None
    if count == 0:
        return Estimate(0, "the graph is empty")
    if cost == math.inf:
        return None
    memory, row = usable_memory(device, options.memory_limit), count * options.float_type.itemsize
    held = (count + min(spare_rows or 0, count)) * row
    if spare_rows is not None and (count * row > device.max_buffer or held > memory):
        return None
    where = f"streamed through {size_text(memory)} on" if spare_rows is None else "which fits"
    reason = f"{_work(graph, options)} are quickest as a matrix, {where} the device"
    return Estimate(_seconds(cost, graph, options, device), reason)


def _arcs(graph: Graph) -> int:
    return graph.num_edges * (1 if graph.directed else 2)


def _work(graph: Graph, options: ApspOptions) -> str:
    rows, count = options.shape(graph)
    return f"{rows:,} of {count:,} rows at {_arcs(graph) / count:,.3g} edges per vertex"


def _seconds(cost: float, graph: Graph, options: ApspOptions, device: Device) -> float:
    rates = _own_rates(graph, options, device)
    cores = device.compute_units if rates is None else _cores_worth(rates)
    return Estimate.of_work(cost * device.compute_units / cores, device).seconds


def _own_rates(graph: Graph, options: ApspOptions, device: Device) -> Rates | None:
    """Return a GPU's measured rates. The costs were fitted on CPUs, and need none there."""
    if device.type in ("cpu", "simulator") or graph.num_vertices < _LEAST_VERTICES_TO_MEASURE:
        return None
    if not _may_be_dense(graph, options):  # There is nothing to weigh up.
        return None
    with suppress(DeviceCapacityError):
        return device_rates(device, options.float_type)
    return None


def _cores_worth(rates: Rates) -> float:
    """How many CPU cores would search as fast as the device. Memory bounds a search on both."""
    return rates.gathers / _GATHERS_PER_CORE


def _dense_cost(graph: Graph, options: ApspOptions, device: Device) -> float:
    """Return the cost in nanoseconds on one core: 0 if only a dense variant will do, and inf if
    none will."""
    count, arcs = graph.num_vertices, _arcs(graph)
    if options.tilesize is not None or count == 0:
        return 0
    if not _may_be_dense(graph, options):
        return math.inf
    if usable_memory(device, options.memory_limit) < _LEAST_ROW_BYTES * count + 16 * arcs:
        return 0  # Only blocks of a matrix fit in so little.
    cost = count**3 * 0.6 / max(device.vector_width, 4) + 6 * count**2
    if rates := _own_rates(graph, options, device):
        seconds = count**3 / rates.relaxations + _HOST_SECONDS_PER_CELL * count**2
        cost = seconds * 1e9 * _cores_worth(rates)
    if graph.dense is not None:
        # A row variant would spend this on listing the edges, which is work for the host.
        cost -= (20 * arcs + 2 * count**2) * (_cores_worth(rates) / 2 if rates else 1)
    return max(cost, 0)


def _may_be_dense(graph: Graph, options: ApspOptions) -> bool:
    """Whether a dense method can run. It needs the whole matrix, and cannot resume another method's
    rows."""
    size = graph.num_vertices**2 * options.float_type.itemsize
    if options.resume and isinstance(options.out, Path) and record_path(options.out).exists():
        return False
    if options.index is not None:  # The graph is sparse, and the summary must speak of the index.
        return False
    if options.matrix_fits is not None:
        return options.matrix_fits
    if options.streamed:
        return size <= max(_STREAMED_MATRIX_BYTES, 8 * graph.num_edges)
    in_place = options.sources is None and not options.limited and options.value_type.kind == "f"
    return in_place or fits_memory(2 * size)
