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

INLINE ops_pair_t ops_pair(global const arc_t *offsets, global const uint *pairs, size_t index) {
    const uint first = pairs[2 * index], second = pairs[2 * index + 1];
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
