#include "clgraph/csr.cl"
#include "clgraph/value.cl"

// What each vertex receives along its incoming edges. `probabilities` is null unless they are
// weighted.
kernel void gather(global const arc_t *offsets, global const uint *sources,
                   global const value_t *probabilities, uint count, global const value_t *offers,
                   global value_t *received) {
    const uint vertex = get_global_id(0);
    if (vertex >= count)
        return;
    value_t sum = 0, lost = 0; // Kahan's sum: in float32 a plain one drifts on a hub.
    for (arc_t arc = offsets[vertex]; arc < offsets[vertex + 1]; arc++) {
        const value_t term = offers[sources[arc]] * (probabilities ? probabilities[arc] : 1) - lost;
        const value_t next = sum + term;
        lost = (next - sum) - term, sum = next;
    }
    received[vertex] = sum;
}
