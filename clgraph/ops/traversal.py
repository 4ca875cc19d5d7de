"""The host's side of a traversal. The kernels choose each step, and the host only relaunches."""

import math
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from clgraph.errors import ClgraphError
from clgraph.ops.device_csr import DeviceCsr
from clgraph.ops.frontier import Frontier
from clgraph.ops.pulling import Pulling
from clgraph.ops.workspace import Workspace, piece_capacity_for, state_bytes
from clgraph.runtime.buffer import Buffer
from clgraph.runtime.job import Job
from clgraph.runtime.program import Argument, Function

# These two follow ops_request_t and the start of ops_state_t, in schedule/state.cl.
_REQUEST = struct.Struct("=Q12IfH2B")
_STATE = struct.Struct("=5Q8s7I")
_DONE = 0

_FILES = {
    "advance": "advance.cl",
    "in_order": "advance_in_order.cl",
    "traverse": "traverse.cl",
    "relax": "relax.cl",
}
# Enough work-groups to fill a compute unit. A wide step learns its work on the device.
_GROUPS_PER_UNIT = 16
_MOST_WIDE_STEPS_PER_READBACK = 8
# It is OPS_WORDS_PER_VERTEX in steps_gpu.cl.
_WORDS_PER_SEARCHED_VERTEX = 6
_MOST_WORD, _MOST_EDGES = 2**32 - 1, 2**64 - 1


class _State(NamedTuple):
    added: int
    visited: int
    size: int
    edges: int
    missed_edges: int
    limit: bytes
    phase: int
    steps: int
    side: int
    pulls: int
    stamp: int
    overflowed: int
    lone_rounds: int


@dataclass(frozen=True)
class Traversal:
    """Reports how far one of the `Operators`' traversals went."""

    steps: int
    """How many frontiers it expanded."""
    added: int
    """How many vertices those steps added to frontiers."""
    visited: int
    """How many edges they pushed along. After `traverse`, this and `edges` are estimates."""
    frontier: Frontier
    """What is left to expand. It is empty unless a limit stopped the traversal."""
    edges: int
    """How many edges leave that frontier."""
    pulls: int = 0
    """How many of the steps `traverse` chose to pull."""
    limit: float = math.inf
    """Where there are keys, the limit at the end. No vertex with a higher key was expanded."""


@dataclass(kw_only=True, slots=True)
class Request:
    """What one call of an operator asks the kernels to do."""

    operator: str
    arcs: DeviceCsr
    given: Frontier | None
    """The first frontier, or with `active` the vertices that pull. None stands for all."""
    small_step: int
    distinct: bool
    max_steps: int | None = None
    max_edges: int | None = None
    until: int | None = None
    active: Buffer | None = None
    """The frontier's bitset, if the author has asked to pull."""
    stop_at_first: bool = False
    pulling: Pulling | None = None
    """It is given if the kernels may choose to pull, by `alpha` and `beta`."""
    alpha: int = 0
    beta: int = 0
    keys: Buffer | None = None
    starts: Buffer | None = None
    width: float = 0

    def packed(
        self, count: int, piece_capacity: int, list_capacity: int, starting: bool, wide: bool
    ) -> bytes:
        only_source = None if self.given is None else self.given._only_vertex
        return _REQUEST.pack(
            _MOST_EDGES if self.max_edges is None else min(self.max_edges, _MOST_EDGES),
            count,
            count if self.given is None else len(self.given),
            _MOST_WORD if only_source is None else only_source,
            _MOST_WORD if self.until is None else self.until,
            _MOST_WORD if self.max_steps is None else min(self.max_steps, _MOST_WORD),
            self.small_step,
            self.stop_at_first,
            self.alpha,
            self.beta,
            self.pulling.hint_count if self.pulling else 0,
            piece_capacity,
            list_capacity,
            self.width,
            weights.dtype.itemsize if (weights := self.arcs._weights) else 0,
            starting,
            wide,
        )


def traverse(
    job: Job, space: Workspace, function: Function, request: Request, arguments: Sequence[Argument]
) -> Traversal:
    """Run a traversal to its end or its limit."""
    try:
        state = _run(job, space, function, request, arguments)
    except BaseException:
        space.discard_state()
        raise
    # The marks are cleared long before the 32-bit stamps could wrap and match an old one.
    if state.overflowed or state.stamp >= 2**31:
        space.discard_state()
    if state.overflowed:
        raise ClgraphError(
            f"{function.name} accepted a vertex more than once in a step, and the frontier "
            "overflowed; leave out `distinct=True`, and the operator will drop the repeats"
        )
    job.count_lone_rounds(state.lone_rounds)
    if request.pulling and (state.pulls or 3 * state.missed_edges > request.arcs.targets.size):
        request.pulling.would_gain = True

    if state.size:
        queue = space.odd if state.side and space.odd else space.even
        left = Frontier(job, space.count, job.clone(queue, state.size))
    else:
        left = Frontier(job, space.count, positions=())
    limit = math.inf
    if request.keys is not None:
        limit = np.frombuffer(state.limit, request.keys.dtype, 1).item()
    return Traversal(state.steps, state.added, state.visited, left, state.edges, state.pulls, limit)


def search_each(
    job: Job,
    function: Function,
    request: Request,
    sources: Buffer,
    goals: Buffer | None,
    arguments: Sequence[Argument],
) -> None:
    """Run a whole search of `relax` in each work-group."""
    if "relax_searches" not in function._kernels:
        raise ClgraphError("relax_each needs the GPU shape, and a build with RELAX_EACH=1")
    kernel, arcs = function._kernel("relax_searches", _FILES["relax"], arguments), request.arcs
    count, searches, group = arcs.offsets.size - 1, sources.size, function._group
    capacity, state_words = piece_capacity_for(arcs.targets.size, group), state_bytes(0) // 8
    scratch = job.full(searches * count * _WORDS_PER_SEARCHED_VERTEX, 0, np.uint32)
    pieces = job.empty(searches * 2 * capacity, np.uint64)
    states = job.full(searches * state_words, 0, np.uint64)
    given = (
        arcs.offsets,
        arcs.targets,
        sources,
        goals,
        goals.size if goals else 0,
        scratch,
        pieces,
    )
    launches = 0
    while True:
        for _ in range(min(launches + 1, _MOST_WIDE_STEPS_PER_READBACK)):
            packed = request.packed(count, capacity, 0, starting=launches == 0, wide=False)
            kernel(searches * group, packed, *given, states, state_words, request.keys, *arguments)
            launches += 1
        rows = job.download(states).reshape(searches, state_words)
        found = [_State._make(_STATE.unpack_from(row.data)) for row in rows]
        if all(state.phase == _DONE for state in found):
            job.count_lone_rounds(max(state.lone_rounds for state in found))
            return


def _run(
    job: Job, space: Workspace, function: Function, request: Request, arguments: Sequence[Argument]
) -> _State:
    operator, arcs, given, count = request.operator, request.arcs, request.given, space.count
    steps = function._kernel(f"{operator}_steps", _FILES[operator], arguments)
    piece_capacity = space.provide(
        job, request.keys is not None, not request.distinct, arcs.targets.size, function._group
    )
    pulling = request.pulling
    incoming = pulling.incoming if pulling else None
    # In the order of OPS_PARAMETERS. By name, they would add a tenth to a small traversal's time.
    buffers = (
        arcs.offsets,
        incoming.offsets if incoming else None,
        arcs.targets,
        incoming.targets if incoming else None,
        arcs._weights,
        pulling.hints if pulling else None,
        pulling.deeper if pulling else None,
        None if given is None or given._only_vertex is not None else given.queue,
        request.starts,
        request.active,
        space.even,
        space.odd,
        space.lists,
        space.bitsets,
        None if request.distinct else space.marks,
        space.pieces,
        space.state,
        request.keys,
    )

    def launch(items: int, starting: bool = False, wide: bool = False) -> None:
        packed = request.packed(count, piece_capacity, space.list_capacity, starting, wide)
        steps(items, packed, *buffers, *arguments)

    def read_state() -> _State:
        assert space.state is not None
        return _State._make(_STATE.unpack(job._head(space.state, _STATE.size // 4).data))

    if space.cores:
        launch(space.cores, starting=True)
        while (state := read_state()).phase != _DONE:
            launch(space.cores)
        return state

    if start := function._kernels.get(f"{operator}_start_vertices"):
        start(count, count, request.keys, *arguments)
    group = function._group
    launch(group, starting=True)
    # A large first list means two wide steps for certain: its split, and its expansion.
    batch = 2 * ((count if given is None else len(given)) > request.small_step)
    while True:
        for _ in range(batch):
            launch(job.device.compute_units * _GROUPS_PER_UNIT * group, wide=True)
            launch(group)
        if (state := read_state()).phase == _DONE:
            return state
        batch = min(2 * batch or 1, _MOST_WIDE_STEPS_PER_READBACK)
