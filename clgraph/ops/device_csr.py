"""A graph's arcs on a device, and their transpose, which kernels build."""

from dataclasses import dataclass
from typing import Any

from clgraph.graph.csr import Csr
from clgraph.graph.graph import Graph
from clgraph.runtime.buffer import Buffer
from clgraph.runtime.job import Job
from clgraph.runtime.program import Program
from clgraph.runtime.source import SHARED_KERNELS

_DIGIT_BITS = 8
# A work-group of the GPU shape sorts this many rounds of arcs, one per work-item.
_TILE_ROUNDS = 16


@dataclass(frozen=True)
class DeviceCsr:
    """A graph's arcs on a device, as `clgraph/csr.cl` describes them. The graph keeps them."""

    offsets: Buffer
    targets: Buffer

    @classmethod
    def outgoing(cls, job: Job, graph: Graph) -> "DeviceCsr":
        return job.kept(graph, "clgraph.outgoing", lambda: cls._of(job, graph.outgoing))

    @classmethod
    def incoming(cls, job: Job, graph: Graph) -> "DeviceCsr":
        outgoing = cls.outgoing(job, graph)
        if not graph.directed:
            return outgoing
        return job.kept(graph, "clgraph.incoming", lambda: outgoing.transposed(job)[0])

    @classmethod
    def _of(cls, job: Job, csr: Csr) -> "DeviceCsr":
        return cls(job.upload(csr.offsets), job.upload(csr.targets))

    @property
    def defines(self) -> dict[str, Any]:
        return {"WIDE_OFFSETS": self.offsets.dtype.itemsize == 8}

    def transposed(
        self, job: Job, values: Buffer | None = None
    ) -> tuple["DeviceCsr", Buffer | None]:
        """Every arc reversed, with each row ascending; and `values`, which hold 4 or 8 bytes per
        arc, in the new order. Nothing keeps the outcome."""
        if self.targets.size == 0:
            return self, values
        wide = values is not None and values.dtype.itemsize == 8
        program = job.build(
            SHARED_KERNELS / "ops" / f"transpose_{job.shape}.cl",
            PAYLOAD="ulong" if wide else "uint",
            DIGIT_BITS=_DIGIT_BITS,
            TILE_ROUNDS=_TILE_ROUNDS,
            **self.defines,
        )
        offsets = job.empty(self.offsets.size, self.offsets.dtype)
        moved = values and job.empty(values.size, values.dtype)
        sort = _counting_sort if job.shape == "cpu" else _radix_sort
        given, wanted = (own and own.view(f"u{own.dtype.itemsize}") for own in (values, moved))
        return DeviceCsr(offsets, sort(job, program, self, given, offsets, wanted)), moved


def _counting_sort(
    job: Job,
    program: Program,
    csr: DeviceCsr,
    values: Buffer | None,
    offsets: Buffer,
    moved: Buffer | None,
) -> Buffer:
    count, arcs = csr.offsets.size - 1, csr.targets.size
    # Each core counts for every vertex, so the counts must not outweigh the arcs.
    cores = min(job.device.compute_units, arcs // (2 * count) + 1)
    cursors, sources = job.empty(cores * count, offsets.dtype), job.empty(arcs, csr.targets.dtype)
    given = (count, csr.offsets, csr.targets, cursors)
    program.count_arcs(cores, *given)
    program.place_rows(1, count, cores, cursors, offsets)
    program.move_arcs(cores, *given, values, sources, moved)
    return sources


def _radix_sort(
    job: Job,
    program: Program,
    csr: DeviceCsr,
    values: Buffer | None,
    offsets: Buffer,
    moved: Buffer | None,
) -> Buffer:
    count, arcs, group = csr.offsets.size - 1, csr.targets.size, program.group
    tiles, digits = -(-arcs // (group * _TILE_ROUNDS)), 2**_DIGIT_BITS
    starts, totals = job.empty(digits * tiles, offsets.dtype), job.empty(digits, offsets.dtype)
    given, order, spare = (count, csr.offsets, csr.targets), None, None
    for shift in range(0, max((count - 1).bit_length(), 1), _DIGIT_BITS):
        spare = spare or job.empty(arcs, offsets.dtype)
        program.count_digits(tiles * group, *given, order, shift, starts)
        program.scan_tiles(digits * group, tiles, starts, totals)
        program.move_by_digit(tiles * group, *given, order, shift, starts, totals, spare)
        order, spare = spare, order
    program.find_rows(count + 1, *given, order, offsets)
    fits = spare is not None and spare.dtype == csr.targets.dtype
    sources = spare if spare and fits else job.empty(arcs, csr.targets.dtype)
    program.find_sources(arcs, *given, order, values, sources, moved)
    return sources
