// Include this after a function that works on one edge, to use it with `Operators.for_each_edge`:
//
//     INLINE void name(uint from, uint to, arc_t arc, ...)
//
// The function is called once per arc of the `DeviceCsr` that was passed, and `arc` is its index
// there. Its further parameters are filled from the host.
#pragma clgraph template void(uint, uint, arc_t)
#include "ops/rows.cl"

#ifdef SHAPE_CPU
SERIAL kernel void OWN(for_each_edge)(global const arc_t *offsets, global const uint *targets,
                                      uint count, uint span FUNCTION_PARAMETERS) {
    const size_t start = get_global_id(0) * span, stop = min(start + span, (size_t)offsets[count]);
    uint sources[OPS_ROW_BATCH], row = ops_row_of(offsets, 0, count - 1, start);
    for (size_t first = start; first < stop; first += OPS_ROW_BATCH) {
        const size_t size = min((size_t)OPS_ROW_BATCH, stop - first);
        row = ops_list_rows(offsets, row, first, size, sources);
        for (size_t i = 0; i < size; i++)
            FUNCTION(sources[i], targets[first + i], first + i FUNCTION_ARGUMENTS);
    }
}
#else
kernel void OWN(for_each_edge)(global const arc_t *offsets, global const uint *targets, uint count,
                               uint span FUNCTION_PARAMETERS) {
    const size_t arc = get_global_id(0);
    if (arc < offsets[count])
        FUNCTION(ops_row_of(offsets, 0, count - 1, arc), targets[arc], arc FUNCTION_ARGUMENTS);
}
#endif
