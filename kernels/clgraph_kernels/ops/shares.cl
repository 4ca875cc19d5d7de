// Cuts a graph's rows into shares of equal work, where an arc and the end of a row each count as
// one item: Merrill and Garland, "Merge-based parallel sparse matrix-vector multiplication" (SC
// 2016).
#include "rows.cl"

// They are in the order of _WAYS in reduction.py.
enum { OPS_SUM, OPS_MIN, OPS_MAX };

// The size of a share in the GPU shape, and of the chunks in which a long row is reduced there.
#ifndef OPS_EDGES_PER_ITEM
#define OPS_EDGES_PER_ITEM 4
#endif
#define OPS_SHARE (OPS_EDGES_PER_ITEM * GROUP)
#define OPS_CHUNK 16
#define OPS_NO_ARC ((arc_t)(-1))

#define OPS_SHARE_PARAMETERS                                                                       \
    global const arc_t *offsets, global const uint *targets, uint count, uint share_size,          \
        global const uint *firsts
#define OPS_SHARES offsets, targets, count, share_size, firsts

// The rows from `first` up to `end` end in the share. It may also hold some arcs of row `end`.
typedef struct {
    uint first, end;
    arc_t first_arc, end_arc;
} ops_share_t;

INLINE ops_share_t ops_share(OPS_SHARE_PARAMETERS, ulong index) {
    const ulong start = index * share_size;
    const ulong stop = min(start + share_size, (ulong)offsets[count] + count);
    const uint first = firsts[index], end = firsts[index + 1];
    return (ops_share_t){first, end, start - first, stop - end};
}

// A null mask holds every vertex. The last share ends at `count`, which is no vertex.
INLINE bool ops_in_mask(global const uint *mask, uint count, uint vertex) {
    return vertex < count && (!mask || (mask[vertex / 32] >> vertex % 32 & 1));
}

// Goes through a mask's vertices a word at a time, so that those outside it cost no branch each.
typedef struct {
    global const uint *mask;
    size_t word, end;
    uint bits;
} ops_walk_t;

INLINE ops_walk_t ops_walk(global const uint *mask, size_t first, size_t end) {
    const uint bits = first >= end ? 0 : mask ? mask[first / 32] : UINT_MAX;
    return (ops_walk_t){mask, first / 32, end, bits & (UINT_MAX << first % 32)};
}

INLINE bool ops_next_vertex(ops_walk_t *walk, size_t *vertex) {
    while (!walk->bits) {
        if (++walk->word * 32 >= walk->end)
            return false;
        walk->bits = walk->mask ? walk->mask[walk->word] : UINT_MAX;
    }
    *vertex = walk->word * 32 + popcount(~walk->bits & (walk->bits - 1));
    walk->bits &= walk->bits - 1;
    return *vertex < walk->end;
}
