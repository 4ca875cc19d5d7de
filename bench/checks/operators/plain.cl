// Two searches as a plugin's author would write them, and each again on the older operators.
#include "clgraph/operators.cl"

INLINE void start(uint vertex, bool is_source, global int *hops) {
    hops[vertex] = is_source ? 0 : -1;
}

INLINE bool wants(uint to, global const int *hops) {
    return hops[to] < 0;
}

INLINE bool reach(uint from, uint to, arc_t arc, uint step, bool alone, global int *hops) {
    if (!alone)
        return atomic_cmpxchg(&hops[to], -1, step) == -1;
    const bool is_new = hops[to] < 0;
    hops[to] = step;
    return is_new;
}
#include "clgraph/traverse.cl"

INLINE float extend(uint from, uint to, arc_t arc, float distance, global const float *weights) {
    return distance + weights[arc];
}
#include "clgraph/relax.cl"

INLINE bool claim(uint from, uint to, arc_t arc, global int *hops) {
    return hops[to] < 0 && atomic_cmpxchg(&hops[to], -1, hops[from] + 1) == -1;
}
#include "clgraph/advance.cl"

INLINE turn_t lower(uint from, uint to, arc_t arc, global float *distances, float limit,
                    global const float *weights) {
    const float offer = distances[from] + weights[arc];
    if (offer >= distances[to])
        return SKIP;
    const float held = atomic_min_float(&distances[to], offer);
    return offer >= held ? SKIP : offer <= limit ? NOW : held == INFINITY ? LATER : SKIP;
}
#include "clgraph/advance_in_order.cl"
