// What both shapes of the sort of pairs share. It is a stable merge sort of each segment, in runs
// that are counted from the segment's start. The first kernel sorts runs of RUN elements, and each
// further launch doubles their length in the segments that still need it. Long merges are cut into
// equal tiles: Odeh, Green, Mwassi, Shmueli and Birk, "Merge path: parallel merging made simple"
// (IPDPS workshops, 2012).
//
// The elements go back and forth between two arrays. A segment starts in the one that makes its own
// last pass end in the result, so that short segments are never copied again.
//
// KEY is the type of the keys, and PAYLOAD an integer type as wide as the values.
#include "rows.cl"
#ifdef cl_khr_fp64
#pragma OPENCL EXTENSION cl_khr_fp64 : enable
#endif

typedef struct {
    global KEY *keys;
    global PAYLOAD *values; // It is null if only keys are sorted.
} elements_t;

#define SEGMENTS                                                                                   \
    global const arc_t *offsets, uint count, global KEY *result_keys,                              \
        global PAYLOAD *result_values, global KEY *spare_keys, global PAYLOAD *spare_values

// The array that a segment must be in when it has this many merges to go.
#define HOME(merges)                                                                               \
    ((merges) % 2 ? (elements_t){spare_keys, spare_values}                                         \
                  : (elements_t){result_keys, result_values})

// The sort's input, which is only read.
INLINE elements_t given(global const KEY *keys, global const PAYLOAD *values) {
    return (elements_t){(global KEY *)keys, (global PAYLOAD *)values};
}

// NaN comes last, as in NumPy.
INLINE bool before(KEY a, KEY b) {
    return (a < b) | ((b != b) & (a == a));
}

INLINE void move(elements_t from, size_t index, elements_t to, size_t place) {
    to.keys[place] = from.keys[index];
    if (WITH_VALUES)
        to.values[place] = from.values[index];
}

// How many passes turn runs of `width`, a power of two, into one run of `length`.
INLINE uint merges_left(ulong length, ulong width) {
    return length > width ? clz(width - 1) - clz(length - 1) : 0;
}

typedef struct {
    size_t start, end;  // The segment.
    size_t first, last; // The tile, without `last`.
} tile_t;

// Finds the segment's tile that starts among the TILE elements from `low` on. It is empty if there
// is none.
INLINE tile_t tile_from(global const arc_t *offsets, size_t segment, size_t low) {
    const size_t start = offsets[segment], end = offsets[segment + 1];
    const size_t first = start >= low ? start : min(low + (start - low) % TILE, end);
    return (tile_t){start, end, first, min(first + TILE, end)};
}

// Two neighbouring runs that are to be merged.
typedef struct {
    size_t first, middle, end;
} runs_t;

INLINE runs_t runs_around(size_t index, size_t start, size_t end, size_t width) {
    const size_t first = index - ((index - start) & (2 * width - 1));
    const size_t middle = min(first + width, end);
    return (runs_t){first, middle, min(middle + width, end)};
}

// How many of the merge's first `done` elements come from the left run.
INLINE size_t merge_path(global const KEY *keys, runs_t runs, size_t done) {
    size_t low = sub_sat(done, runs.end - runs.middle), high = min(done, runs.middle - runs.first);
    while (low < high) {
        const size_t taken = low + (high - low) / 2;
        if (before(keys[runs.middle + done - taken - 1], keys[runs.first + taken]))
            high = taken;
        else
            low = taken + 1;
    }
    return low;
}

// report[0] gets the most passes that any segment needs, and report[1] whether the offsets are bad.
kernel void measure(global const arc_t *offsets, uint count, ulong size, global uint *report) {
    const size_t segment = get_global_id(0);
    if (segment >= count)
        return;
    const arc_t start = offsets[segment], end = offsets[segment + 1];
    if (end < start || (segment == 0 && start != 0) || (segment == count - 1 && end != size))
        atomic_or(&report[1], 1);
    else if (end - start > RUN)
        atomic_max(&report[0], merges_left(end - start, RUN));
}
