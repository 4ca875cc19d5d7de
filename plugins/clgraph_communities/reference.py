"""`leiden` on the host. It follows leiden.cl in NumPy, and gives the same partition."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from clgraph import Graph
from clgraph.plugin import Array, PortableRandom
from clgraph_communities import schedule
from clgraph_communities.problem import LeidenOptions, LeidenResult, modularity_of, numbered_by_size
from clgraph_communities.weights import Scale, whole_weights

_TIE_BITS = 7
_STAY_BONUS = 2 << _TIE_BITS


@dataclass(frozen=True)
class _Level:
    matrix: Any
    """The symmetric weights, as uint64 in compressed sparse rows."""
    volumes: Array
    """A column for each side."""

    def totals(self, labels: Array, count: int) -> Array:
        totals = np.zeros((count, self.volumes.shape[1]), np.uint64)
        np.add.at(totals, labels, self.volumes)
        return totals

    def arcs(self, vertices: Array) -> tuple[Array, Array, Array]:
        rows = self.matrix[vertices]
        return vertices.repeat(np.diff(rows.indptr)), rows.indices, rows.data


@dataclass(frozen=True)
class _Run:
    scale: Scale
    seeds: Iterator[int]
    refine: bool

    def improve(self, level: _Level, start: Array | None, depth: int = 0) -> Array:
        count = len(level.volumes)
        communities = np.arange(count) if start is None else _first_members(start)
        totals, is_awake, moves = (
            level.totals(communities, count),
            np.ones(count, bool),
            list[int](),
        )
        while not schedule.has_settled(moves, depth):
            most = schedule.most_to_wake(len(moves), start is None)
            is_awake, moved = self._sweep(level, communities, totals, is_awake, None, most)
            moves.append(moved)

        parts = np.arange(count)
        if self.refine and schedule.refines_at(depth):
            self._sweep(level, parts, level.volumes.copy(), np.ones(count, bool), communities, 0)
        sources, targets, weights = level.arcs(np.arange(count))
        if (parts == np.arange(count)).all():
            inside = (communities[sources] == communities[targets]) & (weights > 0)
            parts = communities = components(count, sources[inside], targets[inside])
        names, parts = np.unique(parts, return_inverse=True)
        if len(names) == count:
            return parts

        between = parts[sources] != parts[targets]
        ends = parts[sources[between]], parts[targets[between]]
        smaller = _Level(
            _matrix(len(names), *ends, weights[between]), level.totals(parts, len(names))
        )
        found: Array = self.improve(smaller, communities[names], depth + 1)[parts]
        return found

    def _sweep(
        self,
        level: _Level,
        labels: Array,
        totals: Array,
        is_awake: Array,
        bounds: Array | None,
        most_to_wake: int,
    ) -> tuple[Array, int]:
        count, seed = len(labels), next(self.seeds)
        turn_count = schedule.turn_count(count)
        turns = (PortableRandom(seed).integers(0, 2**64, count, np.uint64) >> 32) * turn_count >> 32
        marks, is_wished, moves = np.zeros(count, bool), np.zeros(count, bool), 0
        for turn in range(turn_count):
            due = np.flatnonzero(is_awake & (turns == turn) & (bounds is None or ~marks))
            wishes = self._wishes(level, labels, totals, bounds, due, seed % 2**32)
            moving = wishes != labels[due]
            if bounds is not None:
                is_wished[wishes[moving]] = True
                moving &= ~is_wished[due]
            movers, wishes = due[moving], wishes[moving]
            np.subtract.at(totals, labels[movers], level.volumes[movers])
            np.add.at(totals, wishes, level.volumes[movers])
            labels[movers], moves = wishes, moves + len(movers)
            if bounds is not None:
                marks[wishes] = True
            elif (np.diff(level.matrix.indptr)[movers] > most_to_wake).any():
                marks[:] = True
            else:
                sources, targets, _ = level.arcs(movers)
                marks[targets[labels[targets] != labels[sources]]] = True
        return marks, moves

    def _wishes(
        self,
        level: _Level,
        labels: Array,
        totals: Array,
        bounds: Array | None,
        due: Array,
        seed: int,
    ) -> Array:
        def ranks(vertices: Array, groups: Array, between: Array) -> Array:
            own, is_own = level.volumes[vertices], groups == labels[vertices]
            others, scale = totals[groups] - own * is_own[:, None], self.scale
            shares = _product(own << scale.top_shift, np.uint64(scale.ratio))
            chance = _product(shares, others[:, ::-1] << scale.top_shift).sum(axis=1)
            gains = ((between << scale.shift) - chance).view(np.int64) & (-1 << _TIE_BITS)
            luck = ((groups + vertices) ^ seed).astype(np.uint32) * 0x9E3779B1 >> 32 - _TIE_BITS
            return np.asarray(gains + luck + is_own * _STAY_BONUS)

        sources, targets, weights = level.arcs(due)
        counts = (sources != targets) & (weights > 0)
        counts &= bounds is None or bounds[sources] == bounds[targets]
        places, groups = due.searchsorted(sources[counts]), labels[targets[counts]]
        sums = _matrix(len(due), places, groups, weights[counts], len(labels)).tocoo()
        offers = ranks(due[sums.row], sums.col.astype(np.int64), sums.data)
        order = np.lexsort((sums.col, -offers, sums.row))
        best = order[np.diff(sums.row[order], prepend=-1) != 0]

        wishes = labels[due]
        highest = ranks(due, wishes, np.zeros(len(due), np.uint64))
        best = best[offers[best] > highest[sums.row[best]]]
        wishes[sums.row[best]], highest[sums.row[best]] = sums.col[best], offers[best]
        return np.where(highest < 0, np.where(totals[due].any(axis=1), labels[due], due), wishes)


def leiden(graph: Graph, options: LeidenOptions) -> LeidenResult:
    def score(labels: Array | None) -> float:
        assert labels is not None
        return modularity_of(graph, labels, options.resolution, options.weighted)

    level, labels = _first_level(graph, options), np.arange(graph.num_vertices)
    if total := int(level.volumes[:, 0].sum()):
        scale = Scale.of(total, options.resolution)
        run = _Run(scale, schedule.seeds(options.seed), options.refine)
        labels = schedule.iterated(
            options.initial, options.iterations, lambda start: run.improve(level, start), score
        )
    return LeidenResult(graph, options, numbered_by_size(labels), score(labels))


def components(count: int, sources: Array, targets: Array) -> Array:
    """Return the first vertex of each vertex's component."""
    from scipy.sparse.csgraph import connected_components

    labels = connected_components(_matrix(count, sources, targets, np.ones(len(sources))), False)[1]
    return _first_members(labels)


def _first_members(labels: Array) -> Array:
    _, firsts, groups = np.unique(labels, return_index=True, return_inverse=True)
    return np.asarray(firsts[groups])


def _first_level(graph: Graph, options: LeidenOptions) -> _Level:
    csr, count = graph.outgoing, graph.num_vertices
    values = whole_weights(graph, options.weighted, options.resolution).values
    weights = np.ones(len(csr.targets), np.uint64) if values is None else values.astype(np.uint64)
    sources, targets = np.arange(count).repeat(np.diff(csr.offsets)), csr.targets
    is_loop, volumes = sources == targets, np.zeros((count, 1 + graph.directed), np.uint64)
    np.add.at(volumes[:, 0], sources, weights)
    if not graph.directed:
        np.add.at(volumes[:, 0], sources[is_loop], weights[is_loop])
        return _Level(_matrix(count, sources, targets, weights), volumes)
    np.add.at(volumes[:, 1], targets, weights)
    ends = np.append(sources, targets[~is_loop]), np.append(targets, sources[~is_loop])
    return _Level(_matrix(count, *ends, np.append(weights, weights[~is_loop])), volumes)


def _matrix(
    count: int, rows: Array, columns: Array, values: Array, width: int | None = None
) -> Any:
    """Repeats add up, and zeros stay."""
    from scipy.sparse import csr_array

    return csr_array((values, (rows, columns)), shape=(count, width or count))


def _product(one: Array, other: Any) -> Array:
    high, other_high, low, other_low = one >> 32, other >> 32, one % 2**32, other % 2**32
    return np.asarray(high * other_high + (high * other_low >> 32) + (low * other_high >> 32))
