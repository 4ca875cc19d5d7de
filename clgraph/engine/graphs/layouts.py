"""What users may do about the device memory that graphs keep between runs."""

import gc

from clgraph.graph.graph import Graph
from clgraph.runtime.device import Device
from clgraph.runtime.queue import open_queues


def kept_bytes() -> dict[Device, int]:
    """Return how much memory the layouts of all graphs hold on each device that has been used."""
    gc.collect()  # A graph and its layouts may refer to each other.
    totals: dict[Device, int] = {}
    for device, queue in open_queues():
        totals[device] = totals.get(device, 0) + queue.layouts.ledger.held
    return totals


def free_layouts(graph: Graph | None = None) -> None:
    """Free what a graph, or else every graph, keeps on devices. A later run prepares it again."""
    if graph is not None:
        graph._derived.clear()
    for _, queue in open_queues() if graph is None else ():
        with queue.lock:
            queue.layouts.free()
    gc.collect()
