// The GPU shape of `direction-optimizing`. A vertex is claimed in the `visited` bitset. `parents`
// is null unless they were asked for.
#include "clgraph/append.cl"
#include "clgraph/operators.cl"
#include "clgraph/reduce.cl"

#define NOBODY (-1)

kernel void seed(global const uint *sources, uint size, global uint *visited,
                 global int *distances) {
    if (get_global_id(0) < size) {
        claim_bit(visited, sources[get_global_id(0)]);
        distances[sources[get_global_id(0)]] = 0;
    }
}

kernel void look_up(global const int *distances, uint vertex, global int *distance) {
    if (get_global_id(0) == 0)
        *distance = distances[vertex];
}

// A top-down step. The level that holds the target is finished, and the next one claims nothing.
INLINE bool discover(uint from, uint to, arc_t arc, global uint *visited, global int *distances,
                     global int *parents, int target) {
    // Bits are only ever set. A stale read costs an atomic that then fails.
    if (visited[to / 32] & bit_mask(to)) // harmless race: test-before-claim
        return false;
    const int level = distances[from] + 1;
    // If the target is found in this step, its distance is -1 or `level`, and neither stops it.
    if (target != NOBODY &&
        (uint)distances[target] < (uint)level) // harmless race: test-before-claim
        return false;
    if (!claim_bit(visited, to))
        return false;
    distances[to] = level;
    if (parents)
        parents[to] = from;
    return true;
}
#include "clgraph/advance.cl"

// Bottom-up, with one work-item per vertex. A visited neighbour of an unvisited vertex can only be
// in the frontier. `visited` is only read here; `settle` adds the vertices that this kernel queues.
GROUPED kernel void find_parents(global const arc_t *offsets, global const uint *sources,
                                 uint count, global const uint *hints, uint ranks,
                                 global const uint *visited, global uint *queue, global uint *tally,
                                 global int *distances, global int *parents, int level) {
    local uint hub_lanes[GROUP], hub_count, slots[2];
    local int hub_parent;
    const uint vertex = get_global_id(0), lane = get_local_id(0);
    const uint degree =
        vertex < count && !has_bit(visited, vertex) ? degree_of(offsets, vertex) : 0;

    int parent = NOBODY;
    for (uint rank = 0; rank < min(ranks, degree) && parent == NOBODY; rank++) {
        const uint hint = hints[(size_t)rank * count + vertex];
        parent = has_bit(visited, hint) ? hint : NOBODY;
    }
    if (degree > ranks && degree <= GROUP)
        for (arc_t arc = offsets[vertex]; arc < offsets[vertex + 1] && parent == NOBODY; arc++)
            parent = has_bit(visited, sources[arc]) ? sources[arc] : NOBODY;

    // A long list would hold up the whole group, so the whole group searches it.
    if (lane == 0)
        hub_count = 0;
    barrier(CLK_LOCAL_MEM_FENCE);
    if (degree > GROUP && parent == NOBODY)
        hub_lanes[atomic_inc(&hub_count)] = lane;
    barrier(CLK_LOCAL_MEM_FENCE);
    for (uint index = 0; index < hub_count; index++) {
        const uint owner = hub_lanes[index], hub = vertex - lane + owner;
        if (lane == 0)
            hub_parent = NOBODY;
        barrier(CLK_LOCAL_MEM_FENCE);
        int found = NOBODY;
        for (arc_t arc = offsets[hub] + lane; arc < offsets[hub + 1] && found == NOBODY;
             arc += GROUP)
            found = has_bit(visited, sources[arc]) ? sources[arc] : NOBODY;
        if (found != NOBODY)
            atomic_max(&hub_parent, found);
        barrier(CLK_LOCAL_MEM_FENCE);
        if (lane == owner)
            parent = hub_parent;
        barrier(CLK_LOCAL_MEM_FENCE);
    }

    const uint slot = group_reserve(parent != NOBODY, slots, &tally[0]);
    if (parent != NOBODY) {
        queue[slot] = vertex;
        distances[vertex] = level + 1;
        if (parents)
            parents[vertex] = parent;
    }
}

// Ends a bottom-up step. `tally` holds the size of the queue, and gets its edges in two more words.
GROUPED kernel void settle(global const arc_t *offsets, global uint *visited,
                           global const uint *queue, global uint *tally) {
    local ulong scratch[GROUP];
    ulong edges = 0;
    for (uint i = get_global_id(0); i < tally[0]; i += get_global_size(0)) {
        claim_bit(visited, queue[i]);
        edges += degree_of(offsets, queue[i]);
    }
    edges = group_sum_ulong(edges, scratch);
    if (get_local_id(0) == 0)
        add_wide(&tally[1], edges);
}
