// The CPU shape of the segmented sort. Work-item i takes the runs that start among the elements
// from i * RUN up to (i + 1) * RUN, so that all cores share a long segment.
#include "segments.cl"

#define SHORT_RUN 16

typedef struct {
    size_t start, end;  // The segment.
    size_t first, last; // The run, without `last`.
} run_t;

// Finds this work-item's run in a segment. It is empty if there is none.
INLINE run_t own_run(global const arc_t *offsets, size_t segment) {
    const size_t start = offsets[segment], end = offsets[segment + 1];
    const size_t low = get_global_id(0) * RUN;
    const size_t first = start >= low ? start : min(low + (start - low) % RUN, end);
    return (run_t){start, end, first, min(first + RUN, end)};
}

#define FOR_OWN_SEGMENTS(segment)                                                                  \
    for (size_t segment = ops_row_of(offsets, 0, count - 1, get_global_id(0) * RUN);               \
         segment < count && offsets[segment] < (get_global_id(0) + 1) * RUN; segment++)

// Fills the places from `place` up to `stop`, from two sorted ranges. The choice takes no branch.
INLINE void merge(elements_t from, size_t left, size_t left_end, size_t right, size_t right_end,
                  elements_t to, size_t place, size_t stop) {
    for (; place < stop && left < left_end && right < right_end; place++) {
        const bool second = before(from.keys[right], from.keys[left]);
        move(from, second ? right : left, to, place);
        right += second, left += !second;
    }
    for (size_t rest = left < left_end ? left : right; place < stop; place++, rest++)
        move(from, rest, to, place);
}

INLINE void sort_by_counting(elements_t from, size_t first, size_t end, elements_t to) {
    for (size_t index = first; index < end; index++) {
        const KEY key = from.keys[index];
        size_t place = first;
#pragma nounroll
        for (size_t other = first; other < end; other++)
            place +=
                before(from.keys[other], key) | (other < index & !before(key, from.keys[other]));
        move(from, index, to, place);
    }
}

SERIAL kernel void sort_runs(SEGMENTS, global KEY *keys, global PAYLOAD *values) {
    FOR_OWN_SEGMENTS (segment) {
        const run_t run = own_run(offsets, segment);
        uint merges =
            merges_left(run.end - run.start, RUN) + merges_left(run.last - run.first, SHORT_RUN);
        for (size_t first = run.first; first < run.last; first += SHORT_RUN)
            sort_by_counting((elements_t){keys, values}, first, min(first + SHORT_RUN, run.last),
                             HOME(merges));
        for (size_t width = SHORT_RUN; width < run.last - run.first; width *= 2, merges--) {
            for (size_t first = run.first; first < run.last; first += 2 * width) {
                const size_t middle = min(first + width, run.last);
                const size_t end = min(middle + width, run.last);
                merge(HOME(merges), first, middle, middle, end, HOME(merges - 1), first, end);
            }
        }
    }
}

// A binary search finds how many of the elements before the run come from the left half.
SERIAL kernel void merge_runs(SEGMENTS, ulong width) {
    FOR_OWN_SEGMENTS (segment) {
        const run_t run = own_run(offsets, segment);
        const uint merges = merges_left(run.end - run.start, width);
        if (!merges || run.first == run.last)
            continue;
        const elements_t from = HOME(merges);
        const size_t done = (run.first - run.start) & (2 * width - 1), first = run.first - done;
        const size_t middle = min(first + (size_t)width, run.end);
        const size_t end = min(middle + (size_t)width, run.end);
        size_t low = sub_sat(done, end - middle), high = min(done, middle - first);
        while (low < high) {
            const size_t taken = low + (high - low) / 2;
            if (before(from.keys[middle + done - taken - 1], from.keys[first + taken]))
                high = taken;
            else
                low = taken + 1;
        }
        merge(from, first + low, middle, middle + done - low, end, HOME(merges - 1), run.first,
              run.last);
    }
}
