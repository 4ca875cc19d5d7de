// One work-item takes WIDTH sources, and holds a vertex's distances from all of them in vectors.
//
// One scalar Dijkstra search ranks the vertices by their distance from the nearest of the sources.
// Paths from nearby sources mostly run up that ranking, so a few scans of each vertex settle all
// the lanes. Sweeps go up and back down over the vertices that changed, behind a front that moves
// on.
#include "clgraph/bitset.cl"
#include "clgraph/tickets.cl"
#include "clgraph/csr.cl"
#include "reweighted.cl"

#if FP64
typedef JOIN(long, LANES) flags_t;
#else
typedef JOIN(int, LANES) flags_t;
#endif

#define WIDTH (VECTORS * LANES)
#define NONE UINT_MAX
#define EACH_VECTOR(k) _Pragma("unroll") for (uint k = 0; k < VECTORS; k++)
// This many vertices are written to the rows at a time.
#define CHUNK 64
// This bounds the number of sweeps on a very long graph.
#define MOST_LEVELS 2048u

typedef struct {
    value_t key;
    uint vertex;
} entry_t;

typedef struct {
    global const arc_t *offsets;
    global const uint *targets;
    global const value_t *weights;
    uint count;
    global vector_t *labels; // By rank.
    global uint *ranks, *order;
    global ulong *changed; // By rank.
} search_t;

// A binary heap from index 1. `places` follows where each vertex is.
INLINE void sift_up(global entry_t *heap, global uint *places, uint at, entry_t entry) {
    for (; at > 1 && entry.key < heap[at / 2].key; at /= 2)
        heap[at] = heap[at / 2], places[heap[at].vertex] = at;
    heap[at] = entry, places[entry.vertex] = at;
}

INLINE void pop(global entry_t *heap, global uint *places, uint size) {
    uint at = 1;
    for (uint child = 2; child < size; at = child, child *= 2) {
        child += (child + 1 < size) & (heap[child + 1].key < heap[child].key);
        heap[at] = heap[child], places[heap[at].vertex] = at;
    }
    sift_up(heap, places, at, heap[size]);
}

// Returns how many vertices the sources reach within `limit`, and in `depth` the most edges on a
// path to one. The labels' memory serves as scratch.
INLINE uint rank_vertices(search_t s, global const source_t *sources, uint lanes, value_t limit,
                          uint *depth) {
    global entry_t *heap = (global entry_t *)s.labels;
    global value_t *nearest = (global value_t *)(heap + s.count + 1);
    global uint *places = (global uint *)(nearest + s.count), *hops = places + s.count;
    for (uint vertex = 0; vertex < s.count; vertex++)
        nearest[vertex] = INFINITY, s.ranks[vertex] = NONE;
    uint size = 0, reached = 0;
    for (uint lane = 0; lane < lanes; lane++)
        if (nearest[sources[lane].vertex] > 0) {
            nearest[sources[lane].vertex] = hops[sources[lane].vertex] = 0;
            sift_up(heap, places, ++size, (entry_t){0, sources[lane].vertex});
        }
    while (size) {
        const entry_t top = heap[1];
        pop(heap, places, size--);
        s.order[reached] = top.vertex, s.ranks[top.vertex] = reached++;
        *depth = max(*depth, hops[top.vertex]);
        for (size_t arc = s.offsets[top.vertex], end = s.offsets[top.vertex + 1]; arc < end;
             arc++) {
            const entry_t offer = {top.key + s.weights[arc], s.targets[arc]};
            if (offer.key < nearest[offer.vertex] && offer.key <= limit) {
                const bool known = nearest[offer.vertex] < INFINITY;
                nearest[offer.vertex] = offer.key, hops[offer.vertex] = hops[top.vertex] + 1;
                sift_up(heap, places, known ? places[offer.vertex] : ++size, offer);
            }
        }
    }
    return reached;
}

// It replaces any(), which takes Intel's runtime several times as long.
INLINE bool any_lane(flags_t flags) {
    const union {
        flags_t flags;
        ulong words[sizeof(flags_t) / 8];
    } bits = {flags};
    ulong joined = 0;
#pragma unroll
    for (uint i = 0; i < sizeof(flags_t) / 8; i++)
        joined |= bits.words[i];
    return joined != 0;
}

// Relaxes a vertex's edges in every lane. Returns the lowest rank that it changed.
INLINE uint scan(search_t s, uint rank) {
    vector_t from[VECTORS];
    EACH_VECTOR(k)
    from[k] = s.labels[(size_t)rank * VECTORS + k];
    const uint vertex = s.order[rank];
    s.changed[rank / 64] &= ~(1ul << rank % 64);
    uint lowest = NONE;
#pragma nounroll
    for (size_t arc = s.offsets[vertex], end = s.offsets[vertex + 1]; arc < end; arc++) {
        const uint other = s.ranks[s.targets[arc]];
        if (other == NONE) // Beyond the cutoff, or along an edge of infinite weight.
            continue;
        global vector_t *to = s.labels + (size_t)other * VECTORS;
        const value_t weight = s.weights[arc];
        flags_t gained = 0;
        EACH_VECTOR(k) {
            const vector_t held = to[k], offer = from[k] + weight;
            gained |= offer < held;
            to[k] = LESSER(held, offer);
        }
        const uint changed = any_lane(gained);
        s.changed[other / 64] |= (ulong)changed << other % 64;
        lowest = min(lowest, other | (changed - 1));
    }
    return lowest;
}

// The front moves on by STRIDE times the vertices of a mean level, of which there are `depth`.
INLINE void settle(search_t s, uint reached, uint depth) {
    const uint words = (reached + 63) / 64;
    const uint stride = min((ulong)words * STRIDE / min(depth + 1, MOST_LEVELS) + 1, (ulong)words);
    for (uint first = 0, front = 0; first < words;) {
        front = min(front + stride, words);
        uint lowest = NONE;
        for (uint word = first; word < front; word++)
            for (ulong left = ~0ul; s.changed[word] & left;) {
                const uint bit = lowest_bit(s.changed[word] & left);
                left = ~1ul << bit;
                lowest = min(lowest, scan(s, word * 64 + bit));
            }
        for (uint word = front; word-- > lowest / 64;)
            for (ulong left = ~0ul; s.changed[word] & left;) {
                const uint bit = 63 - clz(s.changed[word] & left);
                left = (1ul << bit) - 1;
                lowest = min(lowest, scan(s, word * 64 + bit));
            }
        first = min(lowest / 64, front);
    }
}

INLINE void write_rows(search_t s, global const value_t *heights, global const source_t *sources,
                       uint lanes, cell_t cutoff, global cell_t *distances) {
    value_t turned[CHUNK][WIDTH];
    for (uint first = 0; first < s.count; first += CHUNK) {
        const uint size = min(s.count - first, (uint)CHUNK);
        for (uint i = 0; i < size; i++) {
            const size_t rank = s.ranks[first + i];
            EACH_VECTOR(k)
            store_vector(rank == NONE ? (vector_t)INFINITY : s.labels[rank * VECTORS + k],
                         &turned[i][k * LANES]);
        }
        for (uint lane = 0; lane < lanes; lane++) {
            global cell_t *row = distances + (size_t)sources[lane].row * s.count + first;
            for (uint i = 0; i < size; i++)
                row[i] = cell_of(turned[i][lane], heights, sources[lane].vertex, first + i, cutoff);
        }
    }
}

// A task is `width` sources. Each work-item has `room` labels, twice as many entries of `lists`,
// and one bit per label.
SERIAL kernel void search_tasks(global const arc_t *offsets, global const uint *targets,
                                global const value_t *weights, global const value_t *heights,
                                uint count, global const source_t *sources, uint rows, uint width,
                                cell_t cutoff, uint room, global vector_t *labels,
                                global uint *lists, global ulong *bits, global uint *tickets,
                                global cell_t *distances) {
    const size_t start = get_global_id(0) * room;
    const search_t s = {offsets,
                        targets,
                        weights,
                        count,
                        labels + start * VECTORS,
                        lists + 2 * start,
                        lists + 2 * start + room,
                        bits + start / 64};
    for (uint task; next_task(tickets, (rows - 1) / width + 1, &task);) {
        global const source_t *own = sources + task * width;
        const uint lanes = min(rows - task * width, width);
        uint depth = 0;
        const uint reached = rank_vertices(s, own, lanes, search_limit(heights, cutoff), &depth);
        for (size_t i = 0; i < (size_t)reached * VECTORS; i++)
            s.labels[i] = INFINITY;
        for (uint lane = 0; lane < lanes; lane++) {
            const size_t rank = s.ranks[own[lane].vertex];
            ((global value_t *)(s.labels + rank * VECTORS))[lane] = 0;
            s.changed[rank / 64] |= 1ul << rank % 64;
        }
        settle(s, reached, depth);
        write_rows(s, heights, own, lanes, cutoff, distances);
    }
}
