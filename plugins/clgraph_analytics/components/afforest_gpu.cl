#include "afforest.cl"

SERIAL kernel void find_giant(uint count, global const uint *parents, global uint *giant) {
    *giant = giant_root(count, parents);
}

INLINE void flatten(uint vertex, global uint *parents) {
    point_at_root(vertex, parents);
}
#include "clgraph/for_each.cl"

INLINE void join_sample(uint vertex, global const uint *samples, global uint *parents) {
    join_sets(parents, vertex, samples[vertex], false);
}
#include "clgraph/for_each.cl"

INLINE bool is_outside(uint vertex, global const uint *parents, global const uint *giant) {
    return parents[vertex] != *giant;
}
#include "clgraph/filter.cl"

INLINE bool join_ends(uint from, uint to, arc_t arc, global uint *parents) {
    join_sets(parents, from, to, false);
    return false;
}
#include "clgraph/advance.cl"
