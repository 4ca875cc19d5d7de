#include "search.cl"

kernel void seed(global const int *sources, uint count, global uchar *frontier,
                 global uchar *visited, global int *costs) {
    if (get_global_id(0) < count) {
        const int source = sources[get_global_id(0)];
        frontier[source] = visited[source] = 1;
        costs[source] = 0;
    }
}

// The masks are only read here. Rival proposals meet in an atomic, so the outcome is always the
// same.
kernel void propose(global const arc_t *offsets, global const int *targets, uint count,
                    global const uchar *frontier, global const uchar *visited,
                    global int *proposers) {
    const uint vertex = get_global_id(0);
    if (vertex >= count || !frontier[vertex])
        return;
    for (arc_t arc = offsets[vertex]; arc < offsets[vertex + 1]; arc++)
        if (!visited[targets[arc]])
            atomic_max(&proposers[targets[arc]], (int)vertex);
}

// Each work-item writes only its own vertex.
GROUPED kernel void commit(uint count, global uchar *frontier, global uchar *visited,
                           global const int *proposers, SEARCH_PARAMETERS) {
    local uint scratch[2];
    const uint vertex = get_global_id(0);
    int parent = NOBODY;
    if (vertex < count) {
        parent = visited[vertex] ? NOBODY : proposers[vertex];
        frontier[vertex] = parent != NOBODY;
        if (parent != NOBODY) {
            visited[vertex] = 1;
            distances[vertex] = level + 1;
        }
    }
    discover(vertex, parent, scratch, SEARCH);
}
