"""The size of graph from which a device is faster than this machine's CPU."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import median

from clgraph import Device, DeviceError
from clgraph.plugin import built_in_name, select_device
from clgraph.plugin.measure import Comparison, Measurement, Runner, Setup
from clgraph_benchmark import suite

_ALGORITHMS = ("bfs", "sssp", "pagerank", "components")
_SCALES = {"small": range(6, 15, 2), "standard": range(6, 19, 2), "large": range(6, 21, 2)}


@dataclass(frozen=True)
class Crossover:
    rival: str
    edges: list[int]
    """The sizes of the power-law graphs that were tried."""
    ratios: dict[str, list[float]]
    """For each algorithm and size, the rival's time for a first call over the device's. It is 0
    where either has no verified time."""

    def overtakes_at(self, algorithm: str) -> int | None:
        """Return the size from which the device wins at every size that was tried."""
        losses = [index for index, ratio in enumerate(self.ratios[algorithm]) if ratio <= 1]
        first = losses[-1] + 1 if losses else 0
        return self.edges[first] if first < len(self.edges) else None


def rival_of(device: Device) -> Device | None:
    """A GPU meets the CPU's OpenCL device. A CPU, or a GPU without one, meets NumPy and SciPy."""
    try:
        return None if device.type == "cpu" else select_device("cpu")
    except DeviceError:
        return None


def measure(
    runner: Runner, device: Device, size: str, advance: Callable[[float], None]
) -> Crossover:
    """A first call includes sending the graph, and bringing the answer back."""
    rival, scales = rival_of(device), _SCALES[size]
    name = "NumPy and SciPy on this CPU" if rival is None else str(Setup.of(rival))
    found = Crossover(name, [], {algorithm: [] for algorithm in _ALGORITHMS})
    for scale in scales:
        graph = suite.power_law(scale)
        found.edges.append(graph.num_edges)
        for algorithm in _ALGORITHMS:
            options = suite.Workload(algorithm, "", "").options(graph)
            devices = [device, rival or "host"]
            comparison = Comparison(
                built_in_name(algorithm),
                [graph],
                devices,
                ["auto"],
                options=options,
                repeats=1,
                first_calls=3,
            )
            found.ratios[algorithm].append(_ratio(runner.measure(next(comparison.heats()))))
        advance(2**scale / sum(2**own for own in scales))
    return found


def first_call(cell: Measurement) -> float:
    """Return the median time of a cell's first calls."""
    return median(run["total"] for run in cell.first_calls)


def _ratio(cells: Sequence[Measurement]) -> float:
    if any(cell.status != "ok" for cell in cells):
        return 0
    own, other = (first_call(cell) for cell in cells)
    return other / own
