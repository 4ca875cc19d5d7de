#include "clgraph/operators.cl"

kernel void find_degrees(global const arc_t *offsets, uint count, global int *degrees) {
    if (get_global_id(0) < count)
        degrees[get_global_id(0)] = degree_of(offsets, get_global_id(0));
}

// `from` is being removed from the k-core, so `to` loses a neighbour. A degree stops falling at k,
// which is then that vertex's core number.
INLINE turn_t peel(uint from, uint to, arc_t arc, global int *degrees, int k) {
    // Once a degree is k or less it stays so. A stale one only costs the atomics below.
    if (degrees[to] <= k) // harmless race: falling-degree
        return SKIP;
    const int before = atomic_dec(&degrees[to]);
    if (before <= k) // Another edge has brought it to k meanwhile.
        atomic_inc(&degrees[to]);
    return before == k + 1 ? NOW : SKIP;
}
#include "clgraph/advance_in_order.cl"
