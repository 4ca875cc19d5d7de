// Binary searches in a graph's rows.
#include "../csr.cl"

// The row that holds an arc, given that it is between `low` and `high`, both included. The loop has
// a known length, so a compiler can drop it where the row is not used.
INLINE uint ops_row_of(global const arc_t *offsets, uint low, uint high, arc_t arc) {
    for (int bit = 31 - (int)clz(high - low); bit >= 0; bit--) {
        const uint probe = min(low + (1u << bit), high);
        low = offsets[probe] <= arc ? probe : low;
    }
    return low;
}

// The first arc of a vertex whose target is at least `target`, or else the end of the row. A
// compiler can drop this loop too.
INLINE arc_t ops_find_arc(global const arc_t *offsets, global const uint *targets, uint vertex,
                          uint target) {
    const arc_t first = offsets[vertex];
    const uint degree = degree_of(offsets, vertex);
    uint before = 0;
    for (int bit = 31 - (int)clz(degree); bit >= 0; bit--) {
        const uint probe = min(before + (1u << bit), degree);
        before = targets[first + probe - 1] < target ? probe : before;
    }
    return first + before;
}
