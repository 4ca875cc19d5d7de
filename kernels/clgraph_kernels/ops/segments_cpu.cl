// The CPU shape of the sort of pairs, in which a tile is as long as a first run. Work-item i takes
// the tiles that start among the elements from i * RUN up to (i + 1) * RUN, so that all cores share
// a long segment.
#define TILE RUN
#include "segments.cl"

#define SHORT_RUN 16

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

SERIAL kernel void sort_runs(SEGMENTS, global const KEY *keys, global const PAYLOAD *values) {
    FOR_OWN_SEGMENTS (segment) {
        const tile_t run = tile_from(offsets, segment, get_global_id(0) * RUN);
        uint merges =
            merges_left(run.end - run.start, RUN) + merges_left(run.last - run.first, SHORT_RUN);
        for (size_t first = run.first; first < run.last; first += SHORT_RUN)
            sort_by_counting(given(keys, values), first, min(first + SHORT_RUN, run.last),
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

SERIAL kernel void merge_runs(SEGMENTS, ulong width) {
    FOR_OWN_SEGMENTS (segment) {
        const tile_t run = tile_from(offsets, segment, get_global_id(0) * RUN);
        const uint merges = merges_left(run.end - run.start, width);
        if (!merges || run.first == run.last)
            continue;
        const elements_t from = HOME(merges);
        const runs_t runs = runs_around(run.first, run.start, run.end, width);
        const size_t done = run.first - runs.first, left = merge_path(from.keys, runs, done);
        merge(from, runs.first + left, runs.middle, runs.middle + done - left, runs.end,
              HOME(merges - 1), run.first, run.last);
    }
}
