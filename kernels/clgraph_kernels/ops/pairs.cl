// A pair of vertices whose rows are to be intersected.
#include "rows.cl"

#define OPS_PAIR_PARAMETERS                                                                        \
    global const arc_t *offsets, global const uint *targets, global const uint *pairs

// A row of up to this many arcs is short.
#define OPS_SHORT_ROW 16

typedef struct {
    uint index;
    bool first_is_longer;
    uint longer; // The one that has more arcs.
    uint shorter_size, longer_size;
    arc_t shorter_start, longer_start;
} ops_pair_t;

INLINE ops_pair_t ops_pair_of(global const arc_t *offsets, uint first, uint second, uint index) {
    const uint first_size = degree_of(offsets, first), second_size = degree_of(offsets, second);
    const uint longer = first_size >= second_size ? first : second;
    return (ops_pair_t){.index = index,
                        .first_is_longer = first_size >= second_size,
                        .longer = longer,
                        .shorter_size = min(first_size, second_size),
                        .longer_size = max(first_size, second_size),
                        .shorter_start = offsets[first ^ second ^ longer],
                        .longer_start = offsets[longer]};
}

INLINE ops_pair_t ops_pair(global const arc_t *offsets, global const uint *pairs, size_t index) {
    return ops_pair_of(offsets, pairs[2 * index], pairs[2 * index + 1], index);
}

// Reports the first pair that has a position out of range.
INLINE bool ops_is_faulty(global const uint *pairs, uint count, size_t index, global uchar *is_long,
                          global uint *fault) {
    if (max(pairs[2 * index], pairs[2 * index + 1]) < count)
        return false;
    is_long[index] = false;
    atomic_min(fault, index);
    return true;
}

#ifdef SHAPE_CPU
#define OPS_MARK_PARAMETERS                                                                        \
    uint count, uint span, uint first_task, uint tasks, global uint *tickets,                      \
        global arc_t *all_marks, global uint *are_cleared

// A core's table has a mark per vertex: the arc that leads to it. One that is left from another row
// lies outside the marked one, so the table is cleared only once, when it is first needed.
typedef struct {
    global arc_t *arcs;
    global uint *is_cleared;
    uint count, marked, searched;
    ulong steps;
} ops_marks_t;

INLINE ops_marks_t ops_own_marks(uint count, global arc_t *all_marks, global uint *are_cleared) {
    const size_t core = get_global_id(0);
    return (ops_marks_t){
        all_marks + core * count, are_cleared + core, count, UINT_MAX, UINT_MAX, 0};
}

// Marks the pair's longer row once the searches in it would have cost as much. Returns whether it
// is marked.
INLINE bool ops_mark_row(ops_marks_t *marks, global const uint *targets, ops_pair_t pair) {
    if (pair.longer == marks->marked)
        return true;
    marks->steps = (pair.longer == marks->searched) * marks->steps + 16 * (ulong)pair.shorter_size;
    marks->searched = pair.longer;
    if (marks->steps < pair.longer_size)
        return false;
    for (size_t vertex = 0, end = *marks->is_cleared ? 0 : marks->count; vertex < end; vertex++)
        marks->arcs[vertex] = -1;
    if (!*marks->is_cleared)
        *marks->is_cleared = true;
    for (size_t arc = pair.longer_start, end = arc + pair.longer_size; arc < end; arc++)
        marks->arcs[targets[arc]] = arc;
    marks->marked = pair.longer;
    return true;
}

// An edge belongs to the end that has the longer row. Of two short or equal ones, it is the first.
INLINE bool ops_owns_edge(global const arc_t *offsets, uint vertex, uint other) {
    const uint own = max(degree_of(offsets, vertex), (uint)OPS_SHORT_ROW);
    return upsample(own, other) >=
           upsample(max(degree_of(offsets, other), (uint)OPS_SHORT_ROW), vertex);
}

// The pair of the edge that an arc belongs to, with its earlier end first.
INLINE ops_pair_t ops_edge_pair(global const arc_t *offsets, global const uint *targets,
                                global const arc_t *edge_offsets, uint from, arc_t arc) {
    const uint to = targets[arc], first = min(from, to);
    const arc_t upward = from <= to ? arc : ops_find_arc(offsets, targets, to, from);
    const uint edge = edge_offsets[first + 1] - (offsets[first + 1] - upward);
    return ops_pair_of(offsets, first, max(from, to), edge);
}

// Returns a bit for each arc of the longer row whose target is in the shorter one too. Both rows
// are short and not empty, and OPS_SHORT_ROW arcs can be read from the start of the longer one.
INLINE uint ops_short_matches(global const uint *targets, ops_pair_t pair) {
    const uint16 row = vload16(0, targets + pair.longer_start);
    global const uint *others = targets + pair.shorter_start;
    int16 found = 0;
#pragma nounroll
    for (uint first = 0; first < pair.shorter_size; first += 4)
#pragma unroll
        for (uint i = 0; i < 4; i++)
            found |= row == others[min(first + i, pair.shorter_size - 1)];
    found &= (int16)(1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 16384, 32768);
    int lanes[16], bits = 0;
    vstore16(found, 0, lanes);
#pragma unroll
    for (uint lane = 0; lane < 16; lane++)
        bits |= lanes[lane];
    return bits & ((1u << pair.longer_size) - 1);
}
#endif
