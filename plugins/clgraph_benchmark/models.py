"""The least time that a device's ceilings allow for a workload's `Demand`."""

import copy
from dataclasses import replace
from typing import Any

import clgraph
from clgraph import Device, Graph
from clgraph.plugin import Demand, built_in_name
from clgraph.plugin.measure import Measurement, demand_of_run
from clgraph_benchmark.ceilings import Ceilings
from clgraph_benchmark.suite import Workload

LEAST_INFORMATIVE = 0.1
"""Under this share of its ceiling, a run is limited by something that the model leaves out."""
# The share of a table over which reads are spread. In a power-law graph most go to the hubs, and in
# the other kinds to nearby vertices.
_SPREAD = {"uniform": 1, "power-law": 1 / 16}


def binding(demand: Demand, cell: Measurement, ceilings: Ceilings) -> tuple[str, float]:
    """Return the ceiling that needs the most time, and that time as a share of the run's."""
    launches, up, down = (
        cell.counters.get(n, 0) for n in ("launches", "bytes_to_device", "bytes_from_device")
    )
    seconds = {
        "streaming": demand.streamed / ceilings.for_size(ceilings.streaming, demand.footprint),
        "gathers": demand.gathers / ceilings.for_size(ceilings.gathers, demand.table),
        "atomics": demand.atomics / ceilings.atomics,
        "min-plus": demand.relaxations / ceilings.relaxations,
        "launches": launches / ceilings.launches,
        "transfers": 0
        if ceilings.shared_memory
        else max(up / ceilings.upload, down / ceilings.download),
    }
    name = max(seconds, key=seconds.__getitem__)
    return name, seconds[name] / cell.times().median


def demand_of(workload: Workload, data: Any, device: Device) -> Demand:
    """Run a workload once more, and ask its algorithm what that needed."""
    own = copy.copy(data) if isinstance(data, Graph) else data
    settings = {**workload.options(data), "device": device}
    demand = demand_of_run(built_in_name(workload.algorithm), own, settings)
    clgraph.free_layouts()
    return replace(demand, table=_SPREAD.get(workload.kind, 0) * demand.table)
