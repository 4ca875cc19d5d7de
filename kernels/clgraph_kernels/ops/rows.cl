// Binary searches in a graph's rows.
#include "../csr.cl"

// The row that holds an arc, given that it is between `low` and `high`, both included.
INLINE uint ops_row_of(global const arc_t *offsets, uint low, uint high, arc_t arc) {
    while (low < high) {
        const uint middle = low + (high - low) / 2;
        if (offsets[middle + 1] <= arc)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

// The first arc of a vertex whose target is at least `target`, or else the end of the row.
INLINE arc_t ops_find_arc(global const arc_t *offsets, global const uint *targets, uint vertex,
                          uint target) {
    arc_t low = offsets[vertex], high = offsets[vertex + 1];
    while (low < high) {
        const arc_t middle = low + (high - low) / 2;
        if (targets[middle] < target)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}
