// The CPU shape of the sum, the scan and the compaction. A work-item takes one block.
#include "scan_blocks.cl"

// Sixteen running sums fill a vector, and short stretches keep the rounding of floats small.
SERIAL kernel void sum_blocks(BLOCKS) {
    TOTAL total = 0;
    size_t i = BLOCK_START;
    const size_t end = BLOCK_END;
    for (; i + 1024 <= end; i += 1024) {
        TOTAL lanes[16] = {0}, stretch = 0;
        for (size_t first = i; first < i + 1024; first += 16)
#pragma unroll
            for (size_t lane = 0; lane < 16; lane++)
                lanes[lane] += term(input[first + lane]);
        for (size_t lane = 0; lane < 16; lane++)
            stretch += lanes[lane];
        total += stretch;
    }
    TOTAL rest = 0;
    for (; i < end; i++)
        rest += term(input[i]);
    sums[get_group_id(0)] = total + rest;
}

INLINE TOTAL sum_before(global const TOTAL *sums) {
    TOTAL total = 0;
    for (size_t block = 0; block < get_group_id(0); block++)
        total += sums[block];
    return total;
}

SERIAL kernel void scan_blocks(BLOCKS, global TOTAL *scanned) {
    TOTAL before = sum_before(sums);
    const size_t end = BLOCK_END;
    for (size_t first = BLOCK_START; first < end; first += 1024) {
        TOTAL stretch = 0;
        for (size_t i = first, stop = min(first + 1024, end); i < stop; i++) {
            scanned[i] = before + stretch;
            stretch += term(input[i]);
        }
        before += stretch;
    }
    if (end == size)
        scanned[size] = before;
}

// Every value is stored, and the next one overwrites it unless it was wanted. The loop ends at the
// block's last wanted value, so nothing lands in the next block's part.
SERIAL kernel void compact_blocks(BLOCKS, global const PAYLOAD *values, global PAYLOAD *kept) {
    size_t place = sum_before(sums);
    const size_t end = place + (size_t)sums[get_group_id(0)];
    for (size_t i = BLOCK_START; place < end; i++) {
        kept[place] = values[i];
        place += input[i] != 0;
    }
}

// The same for the indices.
SERIAL kernel void list_blocks(BLOCKS, global uint *kept) {
    size_t place = sum_before(sums);
    const size_t end = place + (size_t)sums[get_group_id(0)];
    for (uint i = BLOCK_START; place < end; i++) {
        kept[place] = i;
        place += input[i] != 0;
    }
}
