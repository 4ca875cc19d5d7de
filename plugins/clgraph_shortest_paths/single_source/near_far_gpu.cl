// Near-far on the operators, whose pile and limit are the method's far pile and threshold.
#include "clgraph/operators.cl"
#include "../distance.cl"

kernel void seed(global const uint *sources, global const value_t *starts, uint size,
                 global value_t *distances) {
    if (get_global_id(0) < size)
        distances[sources[get_global_id(0)]] = starts[get_global_id(0)];
}

// A distance only falls. Whoever lowers that of `from` meanwhile has it expanded again, and a stale
// one of `to` only costs an atomic.
INLINE turn_t relax(uint from, uint to, arc_t arc, global value_t *distances, value_t limit,
                    global const value_t *weights, value_t cutoff) {
    const value_t own = distances[from]; // harmless race: falling-distance
    const value_t offer = extended(own, weights[arc]);
    if (offer >= distances[to] || offer > cutoff) // harmless race: falling-distance
        return SKIP;
    const value_t held = lower_distance(&distances[to], offer);
    return offer >= held ? SKIP : offer <= limit ? NOW : held == NO_PATH ? LATER : SKIP;
}
#include "clgraph/advance_in_order.cl"
