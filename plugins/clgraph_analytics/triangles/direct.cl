// Counting in the graph's own order, for graphs without hubs. It needs no preparation.
#include "credit.cl"

INLINE bool is_hub(uint vertex, global const arc_t *offsets, uint most) {
    return degree_of(offsets, vertex) > most;
}
#include "clgraph/filter.cl"

INLINE uint multiplicity(global const arc_t *offsets, global const uint *targets, uint u, uint v) {
    return WEIGHS_SIDES ? has_arc(offsets, targets, u, v) + has_arc(offsets, targets, v, u) : 1;
}

// Finds the triangles a < b < c at their last corner, in the simple undirected graph.
INLINE void count_at(uint c, global const arc_t *offsets, global const uint *targets,
                     global const arc_t *out_offsets, global const uint *out_targets,
                     global ushort *found, global ulong *tallies) {
    const size_t start = offsets[c], stop = offsets[c + 1];
    uint triangles = 0, own = 0;
    for (size_t arc = start + 1; arc < stop && targets[arc] < c; arc++) {
        const uint b = targets[arc];
        uint middle = 0;
        // The row of b holds c, which is later than any a, so it cannot run out.
        for (size_t i = start, j = offsets[b]; i < arc;) {
            const uint a = targets[i], other = targets[j];
            i += a <= other, j += other <= a;
            triangles += a == other;
            if (CREDIT != NOTHING && a == other) {
                const uint ab = multiplicity(out_offsets, out_targets, a, b);
                const uint ac = multiplicity(out_offsets, out_targets, a, c);
                const uint bc = multiplicity(out_offsets, out_targets, b, c);
                add_credit(tallies, a, credit(bc, ab, ac));
                middle += credit(ac, ab, bc), own += credit(ab, ac, bc);
            }
        }
        add_credit(tallies, b, middle);
    }
    add_credit(tallies, c, own);
    found[c] = triangles;
}
#include "clgraph/for_each.cl"

INLINE void count_neighbours(uint vertex, global const arc_t *offsets, global uint *neighbours) {
    neighbours[vertex] = degree_of(offsets, vertex);
}
#include "clgraph/for_each.cl"
