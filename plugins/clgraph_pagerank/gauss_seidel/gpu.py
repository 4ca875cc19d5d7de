"""The GPU shape of `gauss-seidel`: a sweep is a few phases, each of which sees the scores of those
before it. Within a phase the edges are shared out evenly, as in `blocked`."""

from functools import partial
from itertools import pairwise

import numpy as np

from clgraph.plugin import Buffer, DeviceCsr, Job, ceil_div
from clgraph_pagerank.blocked.gpu import reduction
from clgraph_pagerank.control import CONTROL_WORDS, Outcome, run_until_stopped, steps_on_gpu
from clgraph_pagerank.gauss_seidel.sweeps import SPAN, SUM_KINDS, Run, Sweeper, build, work_items
from clgraph_pagerank.iteration import Setting
from clgraph_pagerank.probabilities import edges_out

_MOST_GROUPS_PER_UNIT = 4
# With fewer vertices and arcs in a phase, its launches cost more than the sweeps that it saves.
_LEAST_PHASE = 2**19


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
    offsets, positions = arcs.offsets, positions_of(None)

    worthwhile = max((count + arcs.targets.size) // _LEAST_PHASE, 2)
    phases = min(job.tuning["phases"], sums.shares, worthwhile)
    bounds = [sums.shares * phase // phases for phase in range(phases + 1)]
    groups = min(
        ceil_div(count, phases * program.group), _MOST_GROUPS_PER_UNIT * job.device.compute_units
    )
    spans, items = ceil_div(count, SPAN), work_items(program, count)
    received = job.empty(count, setting.dtype)
    partials = job.empty(max(phases * groups, spans) * SUM_KINDS, setting.dtype)
    copies = job.empty(groups * CONTROL_WORDS, np.uint32)

    def conclude(run: Run, rows: int, first: bool) -> None:
        program.conclude_and_mix(
            groups * program.group,
            partials=partials,
            rows=rows,
            first=first,
            count=count,
            damping=run.damping,
            tolerance=run.tolerance,
            most_steps=run.most_steps,
            control=run.control,
            copies=copies,
            offers=run.offers,
            moves=run.moves,
            gaps=run.gaps,
        )

    def sweep(run: Run) -> None:
        """Update every score once, and mix the outcome with the last two."""
        for phase, (first, end) in enumerate(pairwise(bounds)):
            sums.run(
                received,
                run.offers,
                probabilities,
                shares=range(first, end),
                unless=run.control,
                add_carries=False,
            )
            program.update_phase(
                groups * program.group,
                **run.score_parameters,
                firsts=sums.firsts,
                first_share=first,
                end_share=end,
                received=received,
                offsets=offsets,
                share_size=sums.share_size,
                carries=sums.carries,
                control=run.control,
                first_row=phase * groups,
                partials=partials,
            )
        conclude(run, phases * groups, first=False)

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
            per_wait=partial(steps_on_gpu, run.tolerance),
            most=run.most_steps,
        )

    return Sweeper(program, positions, count, 1, converge)
