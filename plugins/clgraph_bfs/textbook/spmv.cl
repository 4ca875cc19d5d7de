#include "search.cl"

kernel void seed(global const int *sources, uint count, global uchar *x, global int *distances) {
    if (get_global_id(0) < count) {
        x[sources[get_global_id(0)]] = 1;
        distances[sources[get_global_id(0)]] = 0;
    }
}

// Whether `column` is in the frontier, as a value that max() can add up: the column, or NOBODY.
INLINE int product(global const uchar *x, int column) {
    return x[column] ? column : NOBODY;
}

GROUPED DIVERGENT kernel void multiply_scalar(global const arc_t *offsets,
                                              global const int *columns, uint rows,
                                              global const uchar *x, global uchar *y,
                                              SEARCH_PARAMETERS) {
    local uint scratch[2];
    const uint row = get_global_id(0);
    int parent = NOBODY;
    if (row < rows) {
        if (distances[row] == UNREACHED)
            for (arc_t arc = offsets[row]; arc < offsets[row + 1]; arc++)
                parent = max(parent, product(x, columns[arc]));
        y[row] = parent != NOBODY;
        if (parent != NOBODY)
            distances[row] = level + 1;
    }
    discover(row, parent, scratch, SEARCH);
}

// A work-group takes one row at a time, so that neighbouring work-items read neighbouring edges.
GROUPED kernel void multiply_vector(global const arc_t *offsets, global const int *columns,
                                    uint rows, global const uchar *x, global uchar *y,
                                    SEARCH_PARAMETERS) {
    local int sum;
    const bool leader = get_local_id(0) == 0;
    uint reached = 0;
    for (uint row = get_group_id(0); row < rows; row += get_num_groups(0)) {
        if (leader)
            sum = NOBODY;
        barrier(CLK_LOCAL_MEM_FENCE);
        int parent = NOBODY;
        if (distances[row] == UNREACHED)
            for (arc_t arc = offsets[row] + get_local_id(0); arc < offsets[row + 1]; arc += GROUP)
                parent = max(parent, product(x, columns[arc]));
        if (parent != NOBODY)
            atomic_max(&sum, parent);
        // The fence is global too, because the leader must not label the row while others test it.
        barrier(CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE);
        if (leader) {
            y[row] = sum != NOBODY;
            if (sum != NOBODY) {
                distances[row] = level + 1;
                record(row, sum, SEARCH);
                reached++;
            }
        }
    }
    if (reached)
        atomic_add(&progress[REACHED], reached);
}
