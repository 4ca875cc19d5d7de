// The inline functions of the operator-only rivals. A vertex is claimed in the `visited` bitset.
#include "clgraph/operators.cl"

kernel void seed(global uint *visited, global int *distances, uint source) {
    if (get_global_id(0) == 0)
        visited[source / 32] = bit_mask(source), distances[source] = 0;
}

INLINE bool discover(uint from, uint to, arc_t arc, global uint *visited, global int *distances) {
    if (has_bit(visited, to) || !claim_bit(visited, to))
        return false;
    distances[to] = distances[from] + 1;
    return true;
}
#include "clgraph/advance.cl"

INLINE bool is_unvisited(uint vertex, global const uint *visited) {
    return !has_bit(visited, vertex);
}
#include "clgraph/filter.cl"

INLINE float offer(uint vertex, uint neighbour, arc_t arc, global const float *offers) {
    return offers[neighbour];
}
#include "clgraph/reduce_neighbours.cl"
