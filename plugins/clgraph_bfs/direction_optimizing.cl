// Breadth-first search on the operator `traverse`. `parents` is null unless they were asked for.
#include "clgraph/operators.cl"

#define UNREACHED (-1)
#define NOBODY (-1)

#ifdef SHAPE_CPU
#define IS_UNREACHED(vertex) (distances[vertex] < 0)
#else
// A GPU's cache holds a bit per vertex where it would not hold the distances. Bits are only ever
// set, so a stale one costs an atomic that then fails.
#define IS_UNREACHED(vertex) (!(visited[(vertex) / 32] & bit_mask(vertex)))
#endif

INLINE void start(uint vertex, bool is_source, global int *distances, global int *parents,
                  global uint *visited) {
    distances[vertex] = is_source ? 0 : UNREACHED;
    if (parents)
        parents[vertex] = NOBODY;
#ifdef SHAPE_GPU
    if (is_source)
        claim_bit(visited, vertex);
    else if (vertex % 32 == 0)
        visited[vertex / 32] = 0;
#endif
}

INLINE bool wants(uint to, global const int *distances, global const uint *visited) {
    return IS_UNREACHED(to); // harmless race: test-before-claim
}

#if SLOTS
// A vertex's neighbours in SLOTS places, filled up with the vertex itself, which is never found
// again. A longer row has NOBODY in its last place.
SERIAL kernel void fill_slots(uint count, global const arc_t *offsets, global const uint *targets,
                              global uint *slots) {
    const size_t first = (ulong)count * get_global_id(0) / get_global_size(0);
    const size_t end = (ulong)count * (get_global_id(0) + 1) / get_global_size(0);
    const size_t last_arc = offsets[count] - 1;
    for (size_t vertex = first; vertex < end; vertex++) {
        const size_t start = offsets[vertex], degree = degree_of(offsets, vertex);
#pragma unroll
        for (uint slot = 0; slot < SLOTS; slot++) {
            const uint target = targets[min(start + slot, last_arc)];
            slots[vertex * SLOTS + slot] = vertex ^ ((vertex ^ target) & -(uint)(slot < degree));
        }
        if (degree > SLOTS)
            slots[vertex * SLOTS + SLOTS - 1] = NOBODY;
    }
}
#endif

// The slots save a vertex the cache miss for its offsets. Every slot is written out, and only a new
// vertex moves the end of the output, so that nothing branches on what it reads.
INLINE uint expand(global const uint *vertices, uint size, uint level, global uint *found,
                   global uint *others, uint *other_count, global int *distances,
                   global int *parents, global const uint *slots) {
#if SLOTS
    uint candidates[(OPS_CHUNK_SIZE + 1) * SLOTS], origins[(OPS_CHUNK_SIZE + 1) * SLOTS];
    size_t count = 0, kept = 0;
    for (size_t i = 0; i < size; i++) {
        PREFETCH(&slots[(size_t)vertices[i + 12] * SLOTS]);
        const uint vertex = vertices[i];
        global const uint *own = &slots[(size_t)vertex * SLOTS];
        if (own[SLOTS - 1] == (uint)NOBODY) {
            others[(*other_count)++] = vertex;
            continue;
        }
#pragma unroll
        for (uint slot = 0; slot < SLOTS; slot++)
            origins[count + slot] = vertex;
#pragma unroll
        for (uint slot = 0; slot < SLOTS; slot++) {
            candidates[count] = own[slot];
            count += (uint)distances[own[slot]] >> 31;
        }
    }
    if (parents)
        for (size_t i = 0; i < count; i++)
            parents[candidates[i]] = origins[i];
    for (size_t i = 0; i < count; i++) { // A vertex that was found twice is kept once.
        const uint vertex = found[kept] = candidates[i];
        kept += (uint)distances[vertex] >> 31;
        distances[vertex] = level;
    }
    return kept;
#else
    for (size_t i = 0; i < size; i++)
        others[i] = vertices[i];
    *other_count = size;
    return 0;
#endif
}

// A CPU's cores claim a vertex with no atomic. Two of them may both do so: they write the same
// distance and a valid parent, and the vertex is only expanded twice.
INLINE bool discover(uint from, uint to, arc_t arc, uint level, bool alone, global int *distances,
                     global int *parents, global uint *visited, global const uint *slots) {
#ifdef SHAPE_CPU
    const bool is_new = IS_UNREACHED(to);
#else
    const bool is_new = claim_bit(visited, to);
    if (!is_new)
        return false;
#endif
    distances[to] = level;
    if (parents)
        parents[to] = from;
    return is_new;
}
#include "clgraph/traverse.cl"
