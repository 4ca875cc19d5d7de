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

// The first of `degree` arcs whose target is at least `target`, or else their end. A compiler can
// drop this loop too.
INLINE arc_t ops_search(global const uint *targets, arc_t first, uint degree, uint target) {
    uint before = 0;
    for (int bit = 31 - (int)clz(degree); bit >= 0; bit--) {
        const uint probe = min(before + (1u << bit), degree);
        before = targets[first + probe - 1] < target ? probe : before;
    }
    return first + before;
}

INLINE arc_t ops_find_arc(global const arc_t *offsets, global const uint *targets, uint vertex,
                          uint target) {
    return ops_search(targets, offsets[vertex], degree_of(offsets, vertex), target);
}

#define OPS_ROW_BATCH 1024

// Lists the row of each of `size` arcs from `first` on, and returns the last. `row` is that of arc
// `first` or of the one before it. Short rows cost no unpredictable branch this way.
INLINE uint ops_list_rows(global const arc_t *offsets, uint row, size_t first, size_t size,
                          uint *rows) {
    for (size_t i = 0; i < size; i++)
        rows[i] = row;
    for (; offsets[row + 1] < first + size; row++)
        rows[offsets[row + 1] - first] = row + 1;
    uint latest = 0;
    for (size_t i = 0; i < size; i++)
        rows[i] = latest = max(latest, rows[i]);
    return row;
}
