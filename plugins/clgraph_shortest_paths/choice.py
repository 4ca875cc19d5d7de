"""Which variant `auto` runs, and why."""

from clgraph import Device, Graph
from clgraph.plugin import size_text
from clgraph_shortest_paths.problem import ApspOptions
from clgraph_shortest_paths.tiles import fits_whole, usable_memory


def choose(graph: Graph, options: ApspOptions, device: Device) -> tuple[str, str]:
    if options.tilesize is not None:
        return "fw-recursive-local", "a tilesize was given"
    memory = usable_memory(device, options.memory_limit)
    if not fits_whole(device, memory, graph.num_vertices, options.value_type):
        return "fw-recursive-local", f"the matrix does not fit in {size_text(memory)} on the device"
    return "tropical", "the matrix fits the device"
