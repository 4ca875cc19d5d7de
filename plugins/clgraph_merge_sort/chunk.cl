#include "runs.cl"

// Writes up to `most` items of one pair's merge, after the `done` that earlier launches wrote.
DIVERGENT kernel void merge_pairs(global const item_t *from, global item_t *to, uint count,
                                  uint width, uint done, uint most) {
    const ulong start = get_global_id(0) * 2 * (ulong)width + done;
    if (start >= count)
        return;
    const pair_t pair = pair_at(start, width, count);
    const uint from_first = taken_from_first(from, pair, done);
    uint a = pair.first + from_first, b = pair.middle + done - from_first;
    for (uint at = start; at < min((uint)start + most, pair.end); at++) {
        const bool a_first = b == pair.end || (a < pair.middle && from[a] <= from[b]);
        to[at] = from[a_first ? a : b];
        a += a_first, b += !a_first;
    }
}
