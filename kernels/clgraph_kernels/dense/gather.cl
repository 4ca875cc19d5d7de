// Reads words at scattered places, as a search of a sparse graph does, to time a device's memory.

#define GATHERS_PER_ITEM 16

// The table's size is `mask` + 1, a power of two.
kernel void gather(global const uint *table, uint mask, global uint *sums) {
    uint place = get_global_id(0), sum = 0;
    for (uint i = 0; i < GATHERS_PER_ITEM; i++) {
        place = (place ^ place >> 15) * 0x9E3779B1u + 1;
        sum += table[place >> 4 & mask];
    }
    sums[get_global_id(0)] = sum;
}
