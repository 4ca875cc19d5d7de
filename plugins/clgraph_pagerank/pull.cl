#include "sums.cl"

DIVERGENT kernel void pull(uint count, global const arc_t *offsets, global const uint *sources,
                           global const value_t *probabilities, global const value_t *offers,
                           global value_t *received) {
    const size_t vertex = get_global_id(0);
    if (vertex >= count)
        return;
    total_t total = {0, 0};
    for (arc_t arc = offsets[vertex], end = offsets[vertex + 1]; arc < end;) {
        value_t run = 0;
        for (const arc_t pause = min(arc + RUN, end); arc < pause; arc++)
            run += CONTRIBUTION(offers[sources[arc]], arc);
        total = plus(total, run);
    }
    received[vertex] = total.sum;
}
