// What both shapes of `lanes` share. No weight is negative: `heights`, unless null, made it so.
#include "cells.cl"
#include "clgraph/csr.cl"
#include "clgraph/value.cl"

#if FP64
typedef JOIN(long, LANES) flags_t;
#else
typedef JOIN(int, LANES) flags_t;
#endif

INLINE cell_t unweighed(value_t distance, global const value_t *heights, uint source, uint vertex) {
    return heights ? distance + (heights[vertex] - heights[source]) : distance;
}
