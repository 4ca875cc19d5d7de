"""Which device `auto` takes for a run: the best GPU, unless a CPU should finish sooner."""

from typing import Any

from clgraph.engine.model import Algorithm, Effort
from clgraph.errors import ClgraphError
from clgraph.runtime.costs import device_costs
from clgraph.runtime.device import Device
from clgraph.runtime.drivers.selection import cpu_beside, select_device
from clgraph.runtime.queue import holds_layouts_of
from clgraph.text import seconds_text

# The host waits for the device about once in this many launches, and this often in any case.
_LAUNCHES_PER_WAIT, _FEWEST_WAITS = 16, 4


def choose_device(
    algorithm: Algorithm[Any, Any, Any], data: Any, options: Any, request: Any
) -> tuple[Device | None, str]:
    """Return the device, and the reason if there was a choice between a GPU and a CPU."""
    best = select_device(request)
    if best is None or algorithm.effort is None or (cpu := cpu_beside(request, best)) is None:
        return best, ""
    effort = algorithm.effort(data, options)
    try:
        on_gpu, on_cpu = (_seconds(effort, data, device) for device in (best, cpu))
    except ClgraphError:  # The run itself meets the same fault, and reports it.
        return best, ""
    if on_gpu <= on_cpu:
        return (
            best,
            f"it should take about {seconds_text(on_gpu)}, and {cpu} {seconds_text(on_cpu)}",
        )
    return cpu, f"it should take about {seconds_text(on_cpu)}, and {best} {seconds_text(on_gpu)}"


def _seconds(effort: Effort, data: Any, device: Device) -> float:
    """A CPU runs a row of small steps in one launch, and a barrier costs it next to nothing."""
    costs = device_costs(device)
    steps = 0 if device.type == "cpu" else effort.steps
    waits = _FEWEST_WAITS + steps / _LAUNCHES_PER_WAIT
    sent = 0 if device.shared_memory or holds_layouts_of(device, data) else effort.input_bytes
    moved = sent + (0 if device.shared_memory else effort.output_bytes)
    return (
        effort.reads * costs.gather + steps * costs.launch + waits * costs.wait + moved * costs.byte
    )
