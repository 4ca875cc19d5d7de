"""`gauss-seidel`, the tuned variant: block Gauss-Seidel sweeps with Anderson mixing.

A sweep uses each new score as soon as it can do so without a race, so every run on one device gives
the same scores. Between sweeps, the last three outcomes are mixed in the proportions that would
have left the least movement: Walker and Ni, "Anderson acceleration for fixed-point iterations"
(SINUM 2011).

Only converged scores are the same as the power iteration's. So a run that asks for a number of
steps, or that does not converge, gets the power iteration instead.
"""

import math

from clgraph import Graph
from clgraph.plugin import Job, Tunable, Variant
from clgraph_pagerank import pull
from clgraph_pagerank.blocked import gpu as blocked_gpu
from clgraph_pagerank.gauss_seidel import cpu, gpu
from clgraph_pagerank.gauss_seidel.sweeps import Sums, Sweeps, Workspace
from clgraph_pagerank.iteration import STALLED_STEPS, Setting, float_types, iterate
from clgraph_pagerank.problem import FINEST, PagerankOptions, PagerankResult

# The part of a type's finest tolerance that is set aside for the rounding of the scores.
_ROUNDING_SHARE = 0.3
# The first sweeps are not mixed. They fill the history, and solve short acyclic parts exactly.
_PLAIN_SWEEPS = 3
# The earlier sweep is left out if the squared sine of the angle between a and b is less than this.
_LEAST_INDEPENDENCE = 1e-4


def can_converge(options: PagerankOptions) -> bool:
    """Whether the answer asked for is a limit that does not depend on the way to it."""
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
    job, damping = setting.job, options.damping
    lay_out = cpu.sweeper if job.shape == "cpu" else gpu.sweeper
    space = setting.kept(
        f"pagerank.sweeps.{job.shape}",
        lambda: Workspace.of(setting, lay_out(setting)),
        *job.tuning.values(),
    )
    sweeps = Sweeps(setting, space, options)
    previous = earlier = sweeps.begin(options.start)
    mass, dangling = previous.mass, previous.dangling
    lowest, lowest_at = math.inf, 0
    for step in range(1, options.max_iterations + 1):
        sums = sweeps.sweep(mass, dangling)
        # A power step from here differs from the sweep only in what the sweep read too early.
        missed = damping * (sums.movement + abs(sums.dangling - dangling))
        change = (missed + (1 - damping) * abs(sums.mass - mass)) / sums.mass
        if change < options.tolerance - _ROUNDING_SHARE * FINEST[setting.dtype]:
            return PagerankResult(setting.graph, options, sweeps.scores(sums.mass), step, change)
        if change < lowest:
            lowest, lowest_at = change, step
        elif step - lowest_at >= STALLED_STEPS:
            break
        to_previous, to_earlier = _proportions(sums) if step > _PLAIN_SWEEPS else (0.0, 0.0)
        sweeps.mix(to_previous, to_earlier)
        parts = (
            (1 - to_previous - to_earlier, sums),
            (to_previous, previous),
            (to_earlier, earlier),
        )
        mass = max(sum(part * outcome.mass for part, outcome in parts), sums.mass / 2)
        dangling = max(sum(part * outcome.dangling for part, outcome in parts), 0)
        previous, earlier = sums, previous
    return None


def _proportions(sums: Sums) -> tuple[float, float]:
    """The x and y that minimise the length of r + x a + y b."""
    determinant = sums.aa * sums.bb - sums.ab**2
    if determinant > _LEAST_INDEPENDENCE * sums.aa * sums.bb:
        return (
            (sums.ab * sums.br - sums.bb * sums.ar) / determinant,
            (sums.ab * sums.ar - sums.aa * sums.br) / determinant,
        )
    return -sums.ar / sums.aa if sums.aa > 0 else 0.0, 0.0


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
        "phases": Tunable(
            4, "GPU shape: a sweep gathers and updates in this many turns.", 1, 64, shape="gpu"
        ),
    },
)
