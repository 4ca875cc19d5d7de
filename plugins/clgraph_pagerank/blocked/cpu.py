"""The CPU shape of `blocked`: the edges in tiles whose two ends both stay in the L2 cache.

A core takes a block of destinations, and goes through its edges one segment of sources at a time.
Within a tile both ends fit 16 bits, so an edge still takes four bytes. A vertex with many incoming
edges spreads them over several slots, which keeps each float32 sum short and breaks its dependency
chain.
"""

from dataclasses import dataclass

import numpy as np

from clgraph.plugin import Buffer, Program
from clgraph_pagerank.iteration import Gather, Setting

_BLOCK_SLOTS = 2**16
_SLOT_ARCS = 128
_MOST_SLOTS = 2**14


@dataclass(frozen=True)
class _Tiles:
    blocks: int
    arguments: dict[str, Buffer | int | None]
    """What the kernels declare as TILES."""


def gatherer(setting: Setting) -> Gather:
    program = setting.build(
        "blocked/cpu.cl",
        BLOCK_SLOTS=_BLOCK_SLOTS,
        SLOT_ARCS=_SLOT_ARCS,
        MOST_SLOTS=_MOST_SLOTS,
    )
    bits = setting.job.tuning["segment_bits"]
    tiles = setting.kept("pagerank.tiles", lambda: _lay_out(setting, program, bits), bits)

    def gather(offers: Buffer, received: Buffer) -> None:
        program.gather_tiles(tiles.blocks, **tiles.arguments, offers=offers, received=received)

    return gather


def _lay_out(setting: Setting, program: Program, segment_bits: int) -> _Tiles:
    job, count, arcs = setting.job, setting.count, setting.arcs
    degrees = np.diff(job.download(arcs.offsets))
    slots_before = np.append(0, np.clip(-(-degrees // _SLOT_ARCS), 1, _MOST_SLOTS).cumsum())
    # Make several blocks per core, so that the cores finish together.
    room = min(int(slots_before[-1]) // (4 * job.device.compute_units), _BLOCK_SLOTS)
    bounds = [0]
    while bounds[-1] < count:
        fitting = int(slots_before.searchsorted(slots_before[bounds[-1]] + room, "right")) - 1
        bounds.append(max(fitting, bounds[-1] + 1))

    blocks, segments = len(bounds) - 1, ((count - 1) >> segment_bits) + 1
    probabilities = setting.probabilities()
    arguments: dict[str, Buffer | int | None] = {
        "bounds": job.upload(np.array(bounds, np.uint32)),
        "segments": segments,
        "offsets": arcs.offsets,
        "ends": job.empty(blocks * segments, arcs.offsets.dtype),
        "entries": job.empty(arcs.targets.size, np.uint32),
        "probabilities": probabilities and job.empty(probabilities.size, setting.dtype),
    }
    program.sort_into_tiles(
        blocks, **arguments, sources=arcs.targets, unsorted_probabilities=probabilities
    )
    return _Tiles(blocks, arguments)
