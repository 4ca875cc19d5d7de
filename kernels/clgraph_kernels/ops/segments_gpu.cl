// The GPU shape of the segmented sort. A work-item takes one element, and finds its new place by
// counting the elements that go before it.
#include "segments.cl"

kernel void sort_runs(SEGMENTS, global KEY *keys, global PAYLOAD *values) {
    const size_t index = get_global_id(0);
    if (index >= offsets[count])
        return;
    const uint segment = ops_row_of(offsets, 0, count - 1, index);
    const size_t start = offsets[segment], end = offsets[segment + 1];
    const size_t first = index - (index - start) % RUN;
    const KEY key = keys[index];
    size_t place = first;
    for (size_t other = first; other < min(first + RUN, end); other++)
        place += other < index ? !before(key, keys[other]) : before(keys[other], key);
    move((elements_t){keys, values}, index, HOME(merges_left(end - start, RUN)), place);
}

kernel void merge_runs(SEGMENTS, ulong width) {
    const size_t index = get_global_id(0);
    if (index >= offsets[count])
        return;
    const uint segment = ops_row_of(offsets, 0, count - 1, index);
    const ulong start = offsets[segment], end = offsets[segment + 1];
    const uint merges = merges_left(end - start, width);
    if (!merges)
        return;
    const elements_t from = HOME(merges);
    const ulong first = index - ((index - start) & (2 * width - 1));
    const ulong middle = min(first + width, end);
    const bool left = index < middle;
    const KEY key = from.keys[index];
    ulong low = left ? middle : first, high = left ? min(middle + width, end) : middle;
    while (low < high) {
        const ulong probe = low + (high - low) / 2;
        if (left ? before(from.keys[probe], key) : !before(key, from.keys[probe]))
            low = probe + 1;
        else
            high = probe;
    }
    move(from, index, HOME(merges - 1), index + low - middle);
}
