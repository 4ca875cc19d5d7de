"""`blocked`, the tuned variant: cache-blocked on CPUs, and balanced over uneven degrees on GPUs."""

from functools import partial

from clgraph import Device, Graph
from clgraph.plugin import Tunable, Variant
from clgraph_pagerank.blocked import cpu, gpu
from clgraph_pagerank.iteration import Gather, Setting, iterate
from clgraph_pagerank.locality import far_share
from clgraph_pagerank.problem import PagerankOptions

# The CPU layout takes about as long to build as it saves in this many steps.
_STEPS_TO_REPAY = 5


def choose_power_iteration(
    graph: Graph, options: PagerankOptions, device: Device
) -> tuple[str, str]:
    if device.shape == "gpu":
        return "blocked", "it balances uneven degrees, and its layout is cheap"
    if 4 * graph.num_vertices <= device.core_cache:
        return "pull", "the scores fit in cache, so a layout would not be repaid"
    steps = options.max_iterations if options.iterations is None else options.iterations
    if steps < _STEPS_TO_REPAY:
        return "pull", "so few steps would not repay a layout"
    if graph.derived("pagerank.near", lambda: far_share(graph, 2**16) <= 0.1):
        return "pull", "most edges join nearby vertices, so a layout would not be repaid"
    return "blocked", "the scores outgrow the cache, so the layout is repaid"


def _gatherer(setting: Setting) -> Gather:
    return (cpu.gatherer if setting.job.shape == "cpu" else gpu.gatherer)(setting)


BLOCKED = Variant(
    algorithm="pagerank",
    name="blocked",
    summary="Cache-blocked on CPUs; evenly shared edges on GPUs.",
    run=partial(iterate, gatherer=_gatherer),
    tunables={
        # A segment, the next one and the slots share an L2 cache that may hold only 512 KiB.
        "segment_bits": Tunable(
            14, "CPU shape: a segment has 2^N sources.", 8, 16, shape="cpu", tries=(12, 13, 15, 16)
        ),
        "items_a_lane": Tunable(
            gpu.ITEMS_PER_LANE, "GPU shape: edges per work-item.", maximum=8, shape="gpu"
        ),
    },
)
