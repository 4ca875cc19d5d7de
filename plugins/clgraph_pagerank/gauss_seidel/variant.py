"""`gauss-seidel`, the tuned variant: block Gauss-Seidel sweeps with Anderson mixing.

A sweep uses each new score as soon as it can do so without a race, so every run on one device gives
the same scores. Between sweeps, the last three outcomes are mixed in the proportions that would
have left the least movement: Walker and Ni, "Anderson acceleration for fixed-point iterations"
(SINUM 2011).

Only converged scores are the same as the power iteration's. So a run that asks for a number of
steps, or that does not converge, gets the power iteration instead.
"""

from clgraph import Graph
from clgraph.plugin import Job, Tunable, Variant
from clgraph_pagerank import pull
from clgraph_pagerank.blocked import gpu as blocked_gpu
from clgraph_pagerank.gauss_seidel import cpu, gpu
from clgraph_pagerank.gauss_seidel.sweeps import Workspace, converge
from clgraph_pagerank.iteration import Setting, float_types, iterate
from clgraph_pagerank.problem import FINEST, PagerankOptions, PagerankResult


def can_converge(options: PagerankOptions) -> bool:
    """Whether the converged scores were asked for, which every method agrees on."""
    finest = min(FINEST.values())
    return options.iterations is None and options.damping < 1 and options.tolerance >= finest


def _run(job: Job, graph: Graph, options: PagerankOptions) -> PagerankResult:
    dtype = float_types(job.device, options)[0]
    if graph.num_vertices and can_converge(options) and options.tolerance >= FINEST[dtype]:
        result = _converge(Setting(job, graph, options.weighted, dtype), options)
        if result is not None:
            return result
    return iterate(
        job, graph, options, pull.gatherer if job.shape == "cpu" else blocked_gpu.gatherer
    )


def _converge(setting: Setting, options: PagerankOptions) -> PagerankResult | None:
    job = setting.job
    lay_out = cpu.sweeper if job.shape == "cpu" else gpu.sweeper
    space = setting.kept(
        f"pagerank.sweeps.{job.shape}",
        lambda: Workspace.of(setting, lay_out(setting)),
        *job.tuning.values(),
    )
    return converge(setting, space, options)


GAUSS_SEIDEL = Variant(
    algorithm="pagerank",
    name="gauss-seidel",
    since=2,
    summary="Block Gauss-Seidel with Anderson mixing; tuned for CPUs and GPUs.",
    run=_run,
    tunables={
        "window_bits": Tunable(
            10,
            "CPU shape: sort by degree within 2^N vertices.",
            3,
            13,
            shape="cpu",
            tries=(9, 11, 12),
        ),
        "most_phases": Tunable(
            32,
            "CPU shape: the most times that cores wait for each other in a sweep.",
            1,
            255,
            False,
            "cpu",
        ),
        "phases": Tunable(4, "GPU shape: a sweep takes up to this many turns.", 1, 64, shape="gpu"),
    },
)
