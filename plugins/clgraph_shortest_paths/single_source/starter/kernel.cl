#include "clgraph/csr.cl"
#include "clgraph/value.cl"

// A round of Bellman-Ford. Each work-item takes one vertex, and pulls from the distances of the
// round before.
kernel void relax(global const arc_t *offsets, global const uint *tails,
                  global const value_t *weights, uint count, uint round, global const value_t *old,
                  global value_t *distances, global int *parents, global uint *rounds) {
    const uint vertex = get_global_id(0);
    if (vertex >= count)
        return;
    value_t best = old[vertex];
    for (arc_t arc = offsets[vertex]; arc < offsets[vertex + 1]; arc++) {
        const value_t offer = old[tails[arc]] + (weights ? weights[arc] : 1);
        if (offer < best)
            best = offer, parents[vertex] = tails[arc];
    }
    distances[vertex] = best;
    if (best < old[vertex])
        atomic_max(rounds, round + 1);
}
