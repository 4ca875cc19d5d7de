// A search reaches well-connected vertices first, so a pull tries those neighbours first.
// They are stored by rank and then by vertex, so they are read as a stream, without a cache miss
// per vertex.
#include "degrees.cl"

#define MAX_HINTS 4
// In a longer row, this many neighbours are likely to include a hub. Looking at all of them would
// cost as much as a search.
#define CANDIDATES 16

// hints[rank * count + vertex] is set for every rank below the vertex's in-degree, all distinct.
kernel void choose_hints(global const arc_t *offsets, global const uint *sources, uint count,
                         uint ranks, global uint *hints) {
    const uint vertex = get_global_id(0);
    if (vertex >= count)
        return;
    // Keys of degree and then neighbour, in descending order.
    ulong best[MAX_HINTS] = {0};
    const arc_t first = offsets[vertex];
    const uint candidates = min(degree_of(offsets, vertex), (uint)CANDIDATES);
    for (uint i = 0; i < candidates; i++) {
        const uint neighbour = sources[first + i];
        ulong key = (ulong)degree_of(offsets, neighbour) << 32 | neighbour;
#pragma unroll
        for (uint rank = 0; rank < MAX_HINTS; rank++) {
            const ulong held = best[rank];
            best[rank] = max(held, key);
            key = min(held, key);
        }
    }
#pragma unroll
    for (uint rank = 0; rank < MAX_HINTS; rank++)
        if (rank < ranks)
            hints[(size_t)rank * count + vertex] = (uint)best[rank];
}

// deeper[word * (ranks + 1) + rank] holds the vertices with more than `rank` incoming edges.
DIVERGENT kernel void rank_masks(global const arc_t *offsets, uint count, uint ranks,
                                 global ulong *deeper) {
    const size_t word = get_global_id(0);
    for (uint rank = 0; rank <= ranks && word * 64 < count; rank++)
        deeper[word * (ranks + 1) + rank] = ops_deeper_than(offsets, count, word, rank);
}
