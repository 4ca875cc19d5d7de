"""The GPU shape of `gauss-seidel`: a sweep is a few phases, each of which sees the scores of those
before it. Within a phase the edges are shared out evenly, as in `blocked`."""

from itertools import pairwise

import numpy as np

from clgraph.plugin import Buffer, DeviceCsr
from clgraph_pagerank.blocked.gpu import Shares
from clgraph_pagerank.chances import edges_out
from clgraph_pagerank.gauss_seidel.sweeps import SUM_KINDS, Sweeper, build
from clgraph_pagerank.iteration import Setting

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
    outgoing, chances = edges_out(job, setting.graph, setting.dtype if setting.weighted else None)
    renumbered = DeviceCsr(outgoing.offsets, positions_of(outgoing.targets))
    arcs, chances = renumbered.transposed(job, chances)
    del renumbered
    shares = Shares(setting, DeviceCsr(arcs.offsets, positions_of(arcs.targets)), chances)

    phases = min(job.tuning["phases"], shares.count)
    bounds = [shares.count * phase // phases for phase in range(phases + 1)]
    groups = min(
        -(-count // (phases * program.group)), _MOST_GROUPS_PER_UNIT * job.device.compute_units
    )
    received = job.empty(count, setting.dtype)
    partials = job.empty(phases * groups * SUM_KINDS, setting.dtype)

    def sweep(degrees: Buffer, offers: Buffer, *rest: Buffer | np.generic | None) -> Buffer:
        for phase, (first, end) in enumerate(pairwise(bounds)):
            shares.gather(offers, received, first, end)
            finished, update = (shares.firsts, first, end, received), (degrees, offers, *rest)
            program.update_phase(
                groups * program.group, *finished, *update, phase * groups, partials
            )
        return partials

    return Sweeper(program, positions_of(None), count, 1, 1, sweep)
