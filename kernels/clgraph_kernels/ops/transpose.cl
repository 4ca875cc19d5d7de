// What both shapes of the transpose share. PAYLOAD is an integer type as wide as an arc's value.
#include "clgraph/csr.cl"

// The vertex whose row holds an arc.
INLINE uint source_of(global const arc_t *offsets, uint count, arc_t arc) {
    uint low = 0, high = count - 1;
    while (low < high) {
        const uint middle = low + (high - low) / 2;
        if (offsets[middle + 1] <= arc)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}
