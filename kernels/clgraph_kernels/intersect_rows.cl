// Include this after a function that gives a common neighbour's term, to use it with
// `Operators.intersect_rows`:
//
//     INLINE TERM name(uint pair, uint common, arc_t first_arc, arc_t second_arc, ...)
//
// It is called once for each vertex that is in both rows of the pair with that index. The arcs lead
// from the pair's two vertices to `common`. TERM is an integer type, float or double. The
// function's further parameters are filled from the host.
//
// A pair costs about as much as its shorter row. One pass does the pairs whose rows are short, and
// flags the others for the kernels of the device's shape.
#pragma clgraph template TERM(uint, uint, arc_t, arc_t)
#include "ops/pairs.cl"

INLINE TERM OWN(term)(ops_pair_t pair, uint common, arc_t in_shorter,
                      arc_t in_longer FUNCTION_PARAMETERS) {
    return FUNCTION(pair.index, common, pair.first_is_longer ? in_longer : in_shorter,
                    pair.first_is_longer ? in_shorter : in_longer FUNCTION_ARGUMENTS);
}

// Looks for every `stride`th arc of the shorter row, from `first` up to `end`, in the longer one.
INLINE TERM OWN(search)(global const uint *targets, ops_pair_t pair, uint first, uint end,
                        uint stride FUNCTION_PARAMETERS) {
    TERM total = 0;
    for (uint i = first; i < end; i += stride) {
        const uint common = targets[pair.shorter_start + i];
        const arc_t found = ops_search(targets, pair.longer_start, pair.longer_size - 1, common);
        if (targets[found] == common)
            total += OWN(term)(pair, common, pair.shorter_start + i, found FUNCTION_ARGUMENTS);
    }
    return total;
}

#ifdef SHAPE_CPU
#include "ops/intersect_cpu.cl"
#else
#include "ops/intersect_gpu.cl"
#endif
