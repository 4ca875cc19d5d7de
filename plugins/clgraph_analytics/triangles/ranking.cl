// Builds the rows of ranking.py.
#include "clgraph/operators.cl"
#include "clgraph/rows.cl"

// A graph with one arc per vertex, to its key. The transpose lists the vertices in order of key.
kernel void point_at_keys(uint count, global const arc_t *offsets, global const arc_t *in_offsets,
                          global uint *key_offsets, global uint *keys) {
    const uint vertex = get_global_id(0);
    if (vertex <= count)
        key_offsets[vertex] = vertex;
    if (vertex < count) {
        const uint degree =
            degree_of(offsets, vertex) + (DIRECTED ? degree_of(in_offsets, vertex) : 0);
        keys[vertex] = count - 1 - min(degree, count - 1);
    }
}

INLINE void note_rank(uint rank, global const uint *vertices, global uint *ranks) {
    ranks[vertices[rank]] = rank;
}
#include "clgraph/for_each.cl"

// The edges come from the outgoing rows and then from the incoming ones. In the second pass, `seen`
// holds the rows of the first, and the edges that are in both are left out.
INLINE uint leads_down(uint from, uint to, arc_t arc, global const uint *ranks,
                       global const arc_t *seen_offsets, global const uint *seen) {
    return ranks[to] > ranks[from] && !(DIRECTED && seen && has_arc(seen_offsets, seen, from, to));
}
#include "clgraph/reduce_neighbours.cl"

INLINE void add_size(uint vertex, global const uint *ranks, global const uint *found,
                     global uint *sizes) {
    sizes[ranks[vertex]] += found[vertex];
}
#include "clgraph/for_each.cl"

#ifdef SHAPE_CPU
// Adds one pass's edges from `place` on, and returns where they end. An edge that is not wanted is
// written too, and then overwritten, which saves an unpredictable branch.
INLINE size_t list_pass(uint from, global const arc_t *offsets, global const uint *targets,
                        global const arc_t *other_offsets, global const uint *others, bool second,
                        global const uint *ranks, size_t place, size_t end, global uint *lower,
                        global uchar *multiplicities) {
#pragma nounroll
    for (size_t arc = offsets[from], stop = offsets[from + 1]; arc < stop && place < end; arc++) {
        const uint to = targets[arc];
        const bool wanted = leads_down(from, to, arc, ranks, other_offsets, second ? others : 0);
        lower[place] = ranks[to];
        if (DIRECTED && multiplicities && wanted)
            multiplicities[place] = 1 + (!second && has_arc(other_offsets, others, from, to));
        place += wanted;
    }
    return place;
}

INLINE void list_row(uint from, global const arc_t *out_offsets, global const uint *targets,
                     global const arc_t *in_offsets, global const uint *sources,
                     global const uint *ranks, global const arc_t *offsets, global uint *lower,
                     global uchar *multiplicities) {
    const size_t start = offsets[ranks[from]], end = offsets[ranks[from] + 1];
    const size_t place = list_pass(from, out_offsets, targets, in_offsets, sources, false, ranks,
                                   start, end, lower, multiplicities);
    if (DIRECTED)
        list_pass(from, in_offsets, sources, out_offsets, targets, true, ranks, place, end, lower,
                  multiplicities);
}
#include "clgraph/for_each.cl"
#else
// Each row fills from its end, so `sizes` falls back to 0. `others` holds the rows of the other
// pass.
INLINE bool list_edge(uint from, uint to, arc_t arc, global const uint *ranks,
                      global const arc_t *other_offsets, global const uint *others, uint second,
                      global const arc_t *offsets, global uint *sizes, global uint *lower,
                      global uchar *multiplicities) {
    if (leads_down(from, to, arc, ranks, other_offsets, second ? others : 0)) {
        const size_t place = offsets[ranks[from]] + atomic_dec(&sizes[ranks[from]]) - 1;
        lower[place] = ranks[to];
        if (DIRECTED && multiplicities)
            multiplicities[place] = 1 + (!second && has_arc(other_offsets, others, from, to));
    }
    return false;
}
#include "clgraph/advance.cl"
#endif

INLINE void count_neighbours(uint rank, global const uint *vertices, global const arc_t *offsets,
                             global const arc_t *other_offsets, global uint *neighbours) {
    neighbours[vertices[rank]] = degree_of(offsets, rank) + degree_of(other_offsets, rank);
}
#include "clgraph/for_each.cl"
