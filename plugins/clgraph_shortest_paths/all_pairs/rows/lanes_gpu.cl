// Bellman-Ford by pulling. A work-item has one vertex and one source, and `width` sources lie side
// by side, so neighbouring work-items follow the same edge and read neighbouring labels.
//
// Even and odd rounds each have their own labels and stamps. A stamp covers a strip of 32 sources
// at one vertex, and holds the last round that changed one of them.
#include "lanes.cl"

#define STRIP 32

kernel void seed(global const source_t *sources, uint rows, uint width, global value_t *labels,
                 global uint *stamps) {
    if (get_global_id(0) < rows) {
        const uint at = sources[get_global_id(0)].vertex * width + get_global_id(0);
        labels[at] = 0;
        atomic_xchg(&stamps[at / STRIP], 1);
    }
}

kernel void relax(global const arc_t *offsets, global const uint *tails,
                  global const value_t *weights, uint count, uint width, value_t limit, uint round,
                  global const value_t *labels, global const uint *stamps,
                  global value_t *new_labels, global uint *new_stamps, global uint *last_change) {
    const uint at = get_global_id(0), vertex = at / width, lane = at % width;
    if (vertex >= count)
        return;
    value_t best = INFINITY;
    for (arc_t arc = offsets[vertex]; arc < offsets[vertex + 1]; arc++) {
        const uint from = tails[arc] * width + lane;
        if (stamps[from / STRIP] == round - 1)
            best = LESSER(best, labels[from] + weights[arc]);
    }
    if (best < INFINITY && best <= limit && best < labels[at]) {
        new_labels[at] = best;
        if (atomic_xchg(&new_stamps[at / STRIP], round) != round)
            atomic_xchg(last_change, round);
    } else if (stamps[at / STRIP] == round - 1) {
        new_labels[at] = labels[at]; // The other copy is a round behind.
    }
}

// A work-group turns one tile through local memory, so that both reads and writes are coalesced.
GROUPED kernel void write_rows(global const source_t *sources, uint rows, uint width, uint count,
                               global const value_t *labels, global const value_t *heights,
                               cell_t cutoff, global cell_t *distances) {
    local value_t tile[STRIP][STRIP + 1];
    const uint first = get_group_id(0) * STRIP, first_lane = get_group_id(1) * STRIP;
    for (uint i = get_local_id(0); i < STRIP * STRIP; i += GROUP)
        if (first + i / STRIP < count)
            tile[i / STRIP][i % STRIP] =
                labels[(first + i / STRIP) * width + first_lane + i % STRIP];
    barrier(CLK_LOCAL_MEM_FENCE);
    for (uint i = get_local_id(0); i < STRIP * STRIP; i += GROUP) {
        const uint vertex = first + i % STRIP, lane = first_lane + i / STRIP;
        if (vertex < count && lane < rows)
            distances[(size_t)sources[lane].row * count + vertex] =
                cell_of(tile[i % STRIP][i / STRIP], heights, sources[lane].vertex, vertex, cutoff);
    }
}
