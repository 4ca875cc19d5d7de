#include "clgraph/csr.cl"

// Each work-item takes one vertex. Others write the distances that it reads, so every access is
// atomic.
kernel void expand(global const arc_t *offsets, global const uint *targets, uint count, int level,
                   int target, global int *distances, global int *parents, global int *depth) {
    const uint vertex = get_global_id(0);
    if (vertex >= count || atomic_or(&distances[vertex], 0) != level)
        return;
    if (target >= 0 && atomic_or(&distances[target], 0) == level)
        return; // The search ends with the target's level.
    for (arc_t arc = offsets[vertex]; arc < offsets[vertex + 1]; arc++)
        if (atomic_cmpxchg(&distances[targets[arc]], -1, level + 1) == -1) {
            parents[targets[arc]] = vertex;
            atomic_max(depth, level + 1);
        }
}
