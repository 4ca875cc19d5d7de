// The GPU shape of the sort of pairs. Each element finds its new place by counting those that go
// before it. Once the runs are as long as a tile, it counts only in its tile, in local memory.
#define TILE (TILE_PER_ITEM * GROUP)
#include "segments.cl"

kernel void sort_runs(SEGMENTS, global const KEY *keys, global const PAYLOAD *values) {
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
    move(given(keys, values), index, HOME(merges_left(end - start, RUN)), place);
}

kernel void merge_short_runs(SEGMENTS, ulong width) {
    const size_t index = get_global_id(0);
    if (index >= offsets[count])
        return;
    const uint segment = ops_row_of(offsets, 0, count - 1, index);
    const ulong start = offsets[segment], end = offsets[segment + 1];
    const uint merges = merges_left(end - start, width);
    if (!merges)
        return;
    const elements_t from = HOME(merges);
    const runs_t runs = runs_around(index, start, end, width);
    const bool left = index < runs.middle;
    const KEY key = from.keys[index];
    ulong low = left ? runs.middle : runs.first, high = left ? runs.end : runs.middle;
    while (low < high) {
        const ulong probe = low + (high - low) / 2;
        if (left ? before(from.keys[probe], key) : !before(key, from.keys[probe]))
            low = probe + 1;
        else
            high = probe;
    }
    move(from, index, HOME(merges - 1), index + low - runs.middle);
}

// Work-group g takes the tiles that start among the elements from g * TILE on. Only two segments
// can both have such a tile and be longer than one: those of the first and of the last element.
GROUPED kernel void merge_runs(SEGMENTS, ulong width) {
    local KEY keys[TILE];
    local ulong cuts[2];
    const uint lane = get_local_id(0);
    const size_t low = get_group_id(0) * TILE, high = min(low + TILE, (size_t)offsets[count]) - 1;
    const uint segments[2] = {ops_row_of(offsets, 0, count - 1, low),
                              ops_row_of(offsets, 0, count - 1, high)};
    for (uint turn = 0; turn < 2; turn++) {
        const tile_t tile = tile_from(offsets, turn ? segments[1] : segments[0], low);
        const uint merges = merges_left(tile.end - tile.start, width);
        const bool is_due = merges && (turn == 0 || segments[0] != segments[1]);
        const uint size = is_due ? tile.last - tile.first : 0;
        const runs_t runs = runs_around(tile.first, tile.start, tile.end, width);
        const size_t done = tile.first - runs.first;
        const elements_t from = HOME(merges);
        for (uint side = lane; side < 2; side += GROUP)
            cuts[side] = size ? merge_path(from.keys, runs, done + side * size) : 0;
        barrier(CLK_LOCAL_MEM_FENCE);

        // The tile's part of the left run comes first in local memory.
        const uint lefts = cuts[1] - cuts[0];
        const size_t left = runs.first + cuts[0], right = runs.middle + done - cuts[0] - lefts;
        for (uint i = lane; i < size; i += GROUP)
            keys[i] = from.keys[(i < lefts ? left : right) + i];
        barrier(CLK_LOCAL_MEM_FENCE);
        for (uint i = lane; i < size; i += GROUP) {
            uint least = i < lefts ? lefts : 0, most = i < lefts ? size : lefts;
            while (least < most) {
                const uint probe = (least + most) / 2;
                if (i < lefts ? before(keys[probe], keys[i]) : !before(keys[i], keys[probe]))
                    least = probe + 1;
                else
                    most = probe;
            }
            move(from, (i < lefts ? left : right) + i, HOME(merges - 1),
                 tile.first + i + least - lefts);
        }
    }
}
