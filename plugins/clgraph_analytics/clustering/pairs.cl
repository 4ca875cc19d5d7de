#include "clgraph/operators.cl"
#include "clgraph/rows.cl"

// The most credit that a vertex could have from its triangles, or 1 if it can have none. `sides` is
// the most that an edge between two neighbours counts for.
INLINE void count_pairs(uint vertex, global const uint *neighbours, uint sides,
                        global const arc_t *offsets, global const uint *targets,
                        global const arc_t *in_offsets, global ulong *pairs) {
    const ulong distinct = neighbours[vertex];
    ulong most = distinct * (distinct - 1) / 2 * sides;
    if (in_offsets) { // Fagiolo's count: the pairs of directed edges that lead to two vertices.
        const ulong edges = (ulong)degree_of(offsets, vertex) + degree_of(in_offsets, vertex) -
                            2 * has_arc(offsets, targets, vertex, vertex);
        most = edges * (edges - 1) - 2 * (edges - distinct);
    }
    pairs[vertex] = max(most, 1UL);
}
#include "clgraph/for_each.cl"
