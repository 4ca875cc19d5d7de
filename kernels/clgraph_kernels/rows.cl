// Binary searches in the rows of a `DeviceCsr`.
#include "ops/rows.cl"

// The vertex whose row holds an arc. `count` is the number of vertices.
INLINE uint source_of(global const arc_t *offsets, uint count, arc_t arc) {
    return ops_row_of(offsets, 0, count - 1, arc);
}

INLINE bool has_arc(global const arc_t *offsets, global const uint *targets, uint from, uint to) {
    const arc_t arc = ops_find_arc(offsets, targets, from, to);
    return arc < offsets[from + 1] && targets[arc] == to;
}
