// One work-item takes WIDTH sources through a whole search, with a bit for each at every vertex.
// Plane b holds bit b of each distance's Gray code, and the planes become rows only at the end. A
// source that has yet to arrive follows the current level, which flips only one plane per level.
#include "cells.cl"
#include "clgraph/bitset.cl"
#include "clgraph/csr.cl"
#include "clgraph/tickets.cl"

#define WIDTH (64 * WORDS)
#if WORDS == 4
typedef ulong4 set_t;
INLINE bool holds_any(set_t set) {
    return (set.s0 | set.s1 | set.s2 | set.s3) != 0;
}
#else
typedef ulong set_t;
INLINE bool holds_any(set_t set) {
    return set != 0;
}
#endif

// While pulling, check after this many edges whether every source has reached the vertex.
#define ROUND 16
// This many vertices are turned from planes into rows at a time.
#define CHUNK 128

typedef struct {
    uint count;
    // `next` holds `seen` and what the level being built adds. A neighbour's sources that a vertex
    // lacks can only be from the last level, so no frontier sets are needed.
    global set_t *seen, *next, *planes;
    global uint *queue, *touched, *stamps, *codes;
} search_t;

// Both steps list the vertices that may have gained a source in `touched`, and return how many.
INLINE uint push(search_t s, global const arc_t *offsets, global const uint *targets, uint size,
                 uint level) {
    size_t touched = 0;
    for (uint i = 0; i < size; i++) {
        const uint vertex = s.queue[i];
        const set_t sources = s.seen[vertex];
#pragma nounroll
        for (size_t arc = offsets[vertex], end = offsets[vertex + 1]; arc < end; arc++) {
            const uint neighbour = targets[arc];
            s.next[neighbour] |= sources;
            s.touched[touched] = neighbour;
            touched += s.stamps[neighbour] != level;
            s.stamps[neighbour] = level;
        }
    }
    return touched;
}

INLINE uint pull(search_t s, global const arc_t *offsets, global const uint *tails, set_t alive) {
    uint touched = 0;
    for (uint vertex = 0; vertex < s.count; vertex++) {
        set_t sources = s.seen[vertex];
        if (!holds_any(alive & ~sources))
            continue;
        size_t arc = offsets[vertex];
        const size_t end = offsets[vertex + 1];
        for (; arc + ROUND <= end && holds_any(alive & ~sources); arc += ROUND)
#pragma unroll
            for (uint i = 0; i < ROUND; i++)
                sources |= s.seen[tails[arc + i]];
        if (arc + ROUND > end)
#pragma nounroll
            for (; arc < end; arc++)
                sources |= s.seen[tails[arc]];
        s.next[vertex] = sources;
        s.touched[touched++] = vertex;
    }
    return touched;
}

// Returns the last level that found a vertex.
INLINE uint search(search_t s, global const arc_t *offsets, global const uint *targets,
                   global const arc_t *in_offsets, global const uint *tails,
                   global const source_t *sources, uint lanes, uint last_level) {
    for (size_t vertex = 0; vertex < s.count; vertex++)
        s.seen[vertex] = s.next[vertex] = 0, s.stamps[vertex] = s.codes[vertex] = 0;
    uint touched = 0;
    for (uint lane = 0; lane < lanes; lane++) {
        const uint vertex = sources[lane].vertex;
        if (!holds_any(s.next[vertex]))
            s.touched[touched++] = vertex;
        ((global ulong *)(s.next + vertex))[lane / 64] |= 1ul << lane % 64;
    }

    for (uint level = 0;; level++) {
        if (popcount(level) == 1)
            for (size_t vertex = 0; vertex < s.count; vertex++)
                s.planes[popcount(level - 1) * (size_t)s.count + vertex] = 0;
        const uint code = level ^ level / 2;
        uint size = 0;
        set_t alive = 0;
        ulong edges = 0;
        for (uint i = 0; i < touched; i++) {
            const size_t vertex = s.touched[i];
            const set_t before = s.seen[vertex], gained = s.next[vertex] ^ before;
            if (!holds_any(gained))
                continue;
            for (uint flips = code ^ s.codes[vertex]; flips; flips &= flips - 1)
                s.planes[lowest_bit(flips) * (size_t)s.count + vertex] ^= ~before;
            s.seen[vertex] = before | gained, s.codes[vertex] = code, s.queue[size++] = vertex;
            alive |= gained, edges += degree_of(offsets, vertex);
        }
        if (size == 0 || level == min(last_level, TOO_DEEP))
            return level - (size == 0);
        touched = edges * PULL_RATIO > offsets[s.count] + 8ul * s.count
                      ? pull(s, in_offsets, tails, alive)
                      : push(s, offsets, targets, size, level + 1);
    }
}

#if defined(DEVICE_CPU) && defined(__clang__)
typedef JOIN(CELL, 16) __attribute__((aligned(sizeof(cell_t)))) loose_cells_t;
#define STORE_CELLS(cells, address) (*(global loose_cells_t *)(address) = (cells))
#else
#define STORE_CELLS(cells, address) vstore16(cells, 0, address)
#endif

// Writes one source's distances to CHUNK vertices. `turned` holds `seen`, and then the planes.
INLINE void write_chunk(global cell_t *to, uint size, const ushort16 (*turned)[CHUNK / 16],
                        uint planes, ushort bit) {
    ushort16 low[CHUNK / 16] = {0};
#pragma nounroll
    for (uint plane = min(planes, 16u); plane > 0; plane--)
#pragma unroll
        for (uint i = 0; i < CHUNK / 16; i++)
            low[i] += low[i] - as_ushort16((turned[plane][i] & bit) == bit);
    if (size == CHUNK && planes < 16) {
#pragma unroll
        for (uint i = 0; i < CHUNK / 16; i++) {
            const short16 hops = as_short16(low[i]) | (turned[0][i] & bit) == (ushort)0;
            const JOIN(CELL, 16) cells = JOIN(convert_, JOIN(CELL, 16))(hops);
#if CELL_BITS < 32
            STORE_CELLS(cells, to + 16 * i);
#else
            STORE_CELLS(cells < 0 ? (JOIN(CELL, 16))UNREACHED : cells, to + 16 * i);
#endif
        }
        return;
    }
    for (uint i = 0; i < size; i++) {
        uint hops = 0;
#pragma nounroll
        for (uint plane = planes; plane > 0; plane--)
            hops += hops + !!(((const ushort *)turned[plane])[i] & bit);
        to[i] = ((const ushort *)turned[0])[i] & bit ? (cell_t)hops : UNREACHED;
    }
}

INLINE void write_rows(search_t s, uint planes, global const source_t *sources, uint lanes,
                       global cell_t *distances) {
    ushort16 turned[33][CHUNK / 16];
    for (uint part = 0; part * 16 < lanes; part++)
        for (size_t first = 0; first < s.count; first += CHUNK) {
            const uint size = min(s.count - (uint)first, (uint)CHUNK);
            for (size_t plane = 0; plane <= planes; plane++) {
                global const set_t *sets = plane ? s.planes + (plane - 1) * s.count : s.seen;
                for (uint i = 0; i < size; i++)
                    ((ushort *)turned[plane])[i] =
                        ((global const ushort *)(sets + first + i))[part];
            }
#pragma nounroll
            for (uint plane = planes; plane > 1; plane--) // From Gray code to binary.
                for (uint i = 0; i < CHUNK / 16; i++)
                    turned[plane - 1][i] ^= turned[plane][i];
#pragma nounroll
            for (uint lane = part * 16; lane < min(part * 16 + 16, lanes); lane++)
                write_chunk(distances + (size_t)sources[lane].row * s.count + first, size, turned,
                            planes, 1 << lane % 16);
        }
}

// A task is `width` sources. Each work-item has `arrays` sets and four lists for every vertex.
SERIAL kernel void search_tasks(global const arc_t *offsets, global const uint *targets,
                                global const arc_t *in_offsets, global const uint *tails,
                                uint count, global const source_t *sources, uint rows, uint width,
                                uint last_level, uint arrays, global set_t *sets,
                                global uint *lists, global uint *tickets, global cell_t *distances,
                                global uint *deepest) {
    const size_t room = count + 1ul;
    sets += get_global_id(0) * arrays * count, lists += get_global_id(0) * 4 * room;
    const search_t s = {count, sets,         sets + count,     sets + 2ul * count,
                        lists, lists + room, lists + 2 * room, lists + 3 * room};
    for (uint task; next_task(tickets, (rows - 1) / width + 1, &task);) {
        global const source_t *own = sources + task * width;
        const uint lanes = min(rows - task * width, width);
        const uint depth = search(s, offsets, targets, in_offsets, tails, own, lanes, last_level);
        atomic_max(deepest, depth);
        write_rows(s, 32 - clz(depth), own, lanes, distances);
    }
}
