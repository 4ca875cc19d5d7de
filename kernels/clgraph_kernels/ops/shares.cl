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
