#if WIDE
typedef long item_t;
#else
typedef int item_t;
#endif

// One pass over runs of `width`. A work-item counts the items of the other run that go before its
// own.
kernel void merge(global const item_t *from, global item_t *to, uint count, uint width) {
    const uint at = get_global_id(0), other = (at ^ width) & ~(width - 1);
    if (at >= count)
        return;
    uint low = min(other, count), high = min(other + width, count);
    const uint first = low;
    while (low < high) {
        const uint middle = low + (high - low) / 2;
        if (other < at ? from[middle] <= from[at] : from[middle] < from[at])
            low = middle + 1;
        else
            high = middle;
    }
    to[(at & ~width) + low - first] = from[at];
}
