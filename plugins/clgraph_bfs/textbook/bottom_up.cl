#include "queue.cl"

// Each of the `listed` vertices in `waiting` (all vertices, if it is null) joins the queue or goes
// to `still_waiting`. A vertex drops out if a top-down step has reached it, or if it has no
// incoming edge.
GROUPED DIVERGENT kernel void find_parents(global const arc_t *offsets, global const int *sources,
                                           global const int *waiting, uint listed,
                                           global int *still_waiting, global uint *kept,
                                           global int *queue, SEARCH_PARAMETERS) {
    local uint scratch[2];
    const uint item = get_global_id(0);
    const int vertex = item >= listed ? NOBODY : waiting ? waiting[item] : (int)item;
    const bool searching =
        vertex != NOBODY && distances[vertex] == UNREACHED && degree_of(offsets, vertex) > 0;

    int parent = NOBODY;
    if (searching)
        for (arc_t arc = offsets[vertex]; arc < offsets[vertex + 1] && parent == NOBODY; arc++)
            parent = distances[sources[arc]] == level ? sources[arc] : NOBODY;

    const uint place = discover(vertex, parent, scratch, SEARCH);
    if (parent != NOBODY)
        queue[place] = vertex;
    const uint slot = group_reserve(searching && parent == NOBODY, scratch, kept);
    if (searching && parent == NOBODY)
        still_waiting[slot] = vertex;
}

// This is a separate kernel, so that no distance is written while find_parents reads it.
kernel void label(global const int *queue, uint tail, SEARCH_PARAMETERS) {
    if (get_global_id(0) < progress[REACHED] - tail)
        distances[queue[tail + get_global_id(0)]] = level + 1;
}
