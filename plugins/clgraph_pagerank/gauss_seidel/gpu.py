"""The GPU shape of `gauss-seidel`: a sweep is a few phases, each of which sees the scores of those
before it. Within a phase the edges are shared out evenly, as in `blocked`."""

from functools import partial
from itertools import pairwise

import numpy as np

from clgraph.plugin import Buffer, DeviceCsr, Job, ceil_div
from clgraph_pagerank.blocked.gpu import reduction
from clgraph_pagerank.control import GPU_STEPS_PER_WAIT, Outcome, run_until_stopped
from clgraph_pagerank.gauss_seidel.sweeps import SPAN, SUM_KINDS, Run, Sweeper, build, work_items
from clgraph_pagerank.iteration import Setting
from clgraph_pagerank.probabilities import edges_out

_MOST_GROUPS_PER_UNIT = 8


def sweeper(setting: Setting) -> Sweeper:
    job, count = setting.job, setting.count
    program = build(setting, "gpu.cl", group=256)

    def positions_of(vertices: Buffer | None) -> Buffer:
        size = count if vertices is None else vertices.size
        positions = job.empty(size, np.uint32)
        program.find_positions(size, np.uint64(size), vertices, count, positions)
        return positions

    # The transpose puts the rows in the new order, and leaves the sources in the old numbers.
    outgoing, probabilities = edges_out(
        job, setting.graph, setting.dtype if setting.weighted else None
    )
    renumbered = DeviceCsr(outgoing.offsets, positions_of(outgoing.targets))
    arcs, probabilities = renumbered.transposed(job, probabilities)
    del renumbered
    sums = reduction(setting, DeviceCsr(arcs.offsets, positions_of(arcs.targets)))
    positions = positions_of(None)

    phases = min(job.tuning["phases"], sums.shares)
    bounds = [sums.shares * phase // phases for phase in range(phases + 1)]
    groups = min(
        ceil_div(count, phases * program.group), _MOST_GROUPS_PER_UNIT * job.device.compute_units
    )
    spans, items = ceil_div(count, SPAN), work_items(program, count)
    received = job.empty(count, setting.dtype)
    partials = job.empty(max(phases * groups, spans) * SUM_KINDS, setting.dtype)

    def conclude(run: Run, rows: int, first: bool) -> None:
        program.conclude_sweep(
            program.group,
            partials=partials,
            rows=rows,
            first=first,
            count=count,
            damping=run.damping,
            tolerance=run.tolerance,
            most_steps=run.most_steps,
            control=run.control,
        )

    def sweep(run: Run) -> None:
        """Update every score once, and mix the outcome with the last two."""
        for phase, (first, end) in enumerate(pairwise(bounds)):
            sums.run(
                received, run.offers, probabilities, shares=range(first, end), unless=run.control
            )
            program.update_phase(
                groups * program.group,
                **run.score_parameters,
                firsts=sums.firsts,
                first_share=first,
                end_share=end,
                received=received,
                control=run.control,
                first_row=phase * groups,
                partials=partials,
            )
        conclude(run, phases * groups, first=False)
        program.mix_sweeps(items, count, run.control, run.offers, run.moves, run.gaps)

    def collect(run: Run) -> None:
        program.collect_scores(
            items, count, positions, run.degrees, run.offers, run.control, run.scores
        )

    def converge(job: Job, run: Run) -> Outcome:
        program.begin(
            items, count, run.start, run.degrees, run.offers, run.moves, run.gaps, partials
        )
        conclude(run, spans, first=True)
        return run_until_stopped(
            job,
            run.control,
            run.scores.dtype,
            step=partial(sweep, run),
            if_stopped=partial(collect, run),
            per_wait=GPU_STEPS_PER_WAIT,
            most=run.most_steps,
        )

    return Sweeper(program, positions, count, 1, converge)
