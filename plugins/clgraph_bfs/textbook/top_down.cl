#include "queue.cl"

DIVERGENT kernel void expand(global const arc_t *offsets, global const int *targets,
                             global int *queue, uint head, uint tail, SEARCH_PARAMETERS) {
    if (get_global_id(0) >= tail - head)
        return;
    const int vertex = queue[head + get_global_id(0)];
    for (arc_t arc = offsets[vertex]; arc < offsets[vertex + 1]; arc++) {
        const int neighbour = targets[arc];
        // A distance changes once, from UNREACHED. A stale read costs an atomic that then fails.
        if (distances[neighbour] != UNREACHED) // harmless race: test-before-claim
            continue;
        if (atomic_cmpxchg(&distances[neighbour], UNREACHED, level + 1) == UNREACHED) {
            record(neighbour, vertex, SEARCH);
            queue[atomic_inc(&progress[REACHED])] = neighbour;
        }
    }
}
