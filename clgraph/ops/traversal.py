"""The host's side of a traversal. The kernels choose each step, and the host only relaunches."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from clgraph.errors import ClgraphError
from clgraph.ops.device_csr import DeviceCsr
from clgraph.ops.frontier import Frontier
from clgraph.runtime.buffer import Buffer
from clgraph.runtime.job import Job
from clgraph.runtime.program import Argument, Function

# These two follow ops_request_t and the start of ops_state_t, in ops/traversal_state.cl.
_REQUEST = np.dtype(
    [
        ("max_edges", "u8"),
        *((name, "u4") for name in ("count", "given_size", "piece_capacity", "max_steps")),
        *((name, "u4") for name in ("small_step", "stop_at_first")),
        *((name, "u2") for name in ("starting", "wide")),
        ("width", "f4"),
    ]
)
_STATE = np.dtype(
    [
        *((name, "u8") for name in ("added", "visited")),
        *((name, "u4") for name in ("size", "pieces")),
        ("edges", "u8"),
        *((name, "u4") for name in ("phase", "steps", "side", "stamp", "overflowed")),
    ]
)
_STATE_BYTES = 4096
_DONE = 0

_CPU_PIECE, _GPU_PIECE_PER_LANE = 1024, 4
# Enough work-groups to fill a compute unit. A wide step learns its work on the device.
_GROUPS_PER_UNIT = 16
_MOST_WIDE_STEPS_PER_READBACK = 8
_MOST_STEPS, _MOST_EDGES = 2**32 - 1, 2**64 - 1


@dataclass(frozen=True)
class Traversal:
    """Reports how far `Operators.advance_until_empty` went."""

    steps: int
    """How many frontiers it expanded."""
    added: int
    """How many vertices those steps added to frontiers."""
    visited: int
    """How many edges they visited."""
    frontier: Frontier
    """What is left to expand. It is empty unless a limit stopped the traversal."""
    edges: int
    """How many edges leave that frontier."""


@dataclass(frozen=True, kw_only=True)
class Request:
    """What one call of an operator asks the kernels to do."""

    arcs: DeviceCsr
    given: Buffer | None
    """The first frontier, or when pulling the vertices that pull. None stands for all."""
    small_step: int
    distinct: bool
    max_steps: int | None = None
    max_edges: int | None = None
    active: Buffer | None = None
    """When pulling, the frontier's bitset."""
    stop_at_first: bool = False
    keys: Buffer | None = None
    width: float = 0


class Workspace:
    """The buffers of traversals, which a graph keeps. Each is made when it is first needed."""

    def __init__(self, job: Job, count: int) -> None:
        self.count = count
        self.state = job.full(_STATE_BYTES // 4, 0, np.uint32)
        self.frontiers = [job.empty(count, np.int32) for _ in range(2)]
        self.marks: Buffer | None = None
        self.piles: Buffer | None = None
        self.pieces: Buffer | None = None

    def provide(self, job: Job, request: Request, piece_capacity: int) -> None:
        marks = self.count * (1 if request.keys is None else 2)
        if not request.distinct and (self.marks is None or self.marks.size < marks):
            self.marks = job.full(marks, 0, np.uint32)
        if request.keys is not None and self.piles is None:
            self.piles = job.empty(2 * self.count, np.int32)
        if self.pieces is None or self.pieces.size < 2 * piece_capacity:
            self.pieces = job.empty(2 * piece_capacity, np.uint64)

    def restart_stamps(self, job: Job) -> None:
        """Clear the marks long before the 32-bit stamps could wrap and match an old one."""
        job.fill(self.state, 0)
        self.marks = None


def traverse(
    job: Job, space: Workspace, function: Function, request: Request, arguments: Sequence[Argument]
) -> Traversal:
    """Run a traversal to its end or its limit."""
    ordered, arcs, count = request.keys is not None, request.arcs, space.count
    role, file = ("in_order", "advance_in_order.cl") if ordered else ("advance", "advance.cl")
    steps = function._kernel(f"{role}_steps", file, arguments)
    piece = _CPU_PIECE if job.shape == "cpu" else _GPU_PIECE_PER_LANE * function._group
    # A hub's last piece may be short, which at most doubles the number of pieces.
    piece_capacity = 2 * (arcs.targets.size // piece)
    space.provide(job, request, piece_capacity)

    size = count if request.given is None else request.given.size
    asked = np.zeros(1, _REQUEST)
    asked[0] = (
        _MOST_EDGES if request.max_edges is None else min(request.max_edges, _MOST_EDGES),
        *(count, size, piece_capacity),
        _MOST_STEPS if request.max_steps is None else min(request.max_steps, _MOST_STEPS),
        *(request.small_step, request.stop_at_first, True, False, request.width),
    )
    lists = (*space.frontiers, space.piles, None if request.distinct else space.marks, space.pieces)
    graph = (arcs.offsets, arcs.targets, request.given, request.active)
    rest = (*graph, *lists, space.state, request.keys, *arguments)

    items = job.crew_size(count + arcs.targets.size) if job.shape == "cpu" else function._group
    steps(items, asked[0], *rest)
    asked["starting"] = False
    wide = asked.copy()
    wide["wide"] = True
    # A large first list means two wide steps for certain: its split, and its expansion.
    batch = 2 * (job.shape == "gpu" and size > request.small_step)
    while True:
        for _ in range(batch):
            if job.shape == "gpu":
                steps(job.device.compute_units * _GROUPS_PER_UNIT * items, wide[0], *rest)
            steps(items, asked[0], *rest)
        state = np.frombuffer(job.download(space.state), _STATE, 1)[0]
        if state["phase"] == _DONE:
            break
        batch = 1 if job.shape == "cpu" else min(2 * batch or 1, _MOST_WIDE_STEPS_PER_READBACK)

    if state["stamp"] >= 2**31:
        space.restart_stamps(job)
    if state["overflowed"]:
        raise ClgraphError(
            f"{function.name} accepted a vertex more than once in a step, and the frontier "
            "overflowed; leave out `distinct=True`, and the operator will drop the repeats"
        )
    left = Frontier(job, count, job.clone(space.frontiers[state["side"]], int(state["size"])))
    done, added, visited, edges = (int(state[n]) for n in ("steps", "added", "visited", "edges"))
    return Traversal(done, added, visited, left, edges)
