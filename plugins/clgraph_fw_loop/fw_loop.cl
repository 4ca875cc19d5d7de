#include "clgraph/value.cl"

// There is one work-item per cell, and `across` work-groups per row. Row k and column k are read by
// all and written by none: they could change only on a negative cycle, which shows on the diagonal
// anyway.
GROUPED kernel void relax_through(PACED, global value_t *cells, uint count, uint across, uint k) {
    const size_t group = GROUP_INDEX;
    const size_t i = group / across, j = group % across * GROUP + get_local_id(0);
    if (j < count && i != k && j != k) {
        const value_t offer = cells[i * count + k] + cells[(size_t)k * count + j];
        if (offer < cells[i * count + j])
            cells[i * count + j] = offer;
    }
}
