#include "runs.cl"

// An item of the first run passes only smaller ones, and an item of the second passes equal ones
// too. So ties keep their order, and no two items get one place.
kernel void place(global const item_t *from, global item_t *to, uint count, uint width) {
    const uint at = get_global_id(0);
    if (at >= count)
        return;
    const pair_t pair = pair_at(at, width, count);
    const bool in_first = at < pair.middle;
    const item_t item = from[at];
    uint low = in_first ? pair.middle : pair.first, high = in_first ? pair.end : pair.middle;
    while (low < high) {
        const uint middle = low + (high - low) / 2;
        const bool passed = in_first ? from[middle] < item : from[middle] <= item;
        low = passed ? middle + 1 : low;
        high = passed ? high : middle;
    }
    to[at + low - pair.middle] = item;
}
