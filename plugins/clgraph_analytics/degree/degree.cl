// With `loops_twice` a self-loop counts again, for its other end.
#include "clgraph/operators.cl"
#include "clgraph/rows.cl"
#include "clgraph/value.cl"

kernel void count_arcs(global const arc_t *offsets, global const uint *targets, uint count,
                       int loops_twice, global long *degrees) {
    const uint vertex = get_global_id(0);
    if (vertex < count)
        degrees[vertex] += (long)degree_of(offsets, vertex) +
                           (loops_twice && has_arc(offsets, targets, vertex, vertex));
}

INLINE value_t weight_of(uint vertex, uint neighbour, arc_t arc, global const value_t *weights,
                         int loops_twice) {
    return loops_twice && vertex == neighbour ? 2 * weights[arc] : weights[arc];
}
#include "clgraph/reduce_neighbours.cl"
