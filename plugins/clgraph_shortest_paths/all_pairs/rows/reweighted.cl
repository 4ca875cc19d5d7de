// From a search without negative weights to a result's cells. `heights`, unless null, took the
// negative weights away.
#include "cells.cl"
#include "clgraph/value.cl"

// Undoes the reweighting, and applies the cutoff.
INLINE cell_t cell_of(value_t distance, global const value_t *heights, uint source, uint vertex,
                      cell_t cutoff) {
    const cell_t cell = heights ? distance + (heights[vertex] - heights[source]) : distance;
    return cell <= cutoff ? cell : INFINITY;
}

// A reweighted search cannot tell where the cutoff is.
INLINE value_t search_limit(global const value_t *heights, cell_t cutoff) {
    return heights ? INFINITY : cutoff;
}
