// The GPU shape of the sum, the scan and the compaction. A work-group takes one block.
#include "../reduce.cl"
#include "scan_blocks.cl"

DEFINE_GROUP_SUM(group_total, TOTAL)

GROUPED kernel void sum_blocks(BLOCKS) {
    local TOTAL scratch[GROUP];
    TOTAL total = 0;
    for (ulong i = BLOCK_START + get_local_id(0); i < BLOCK_END; i += GROUP)
        total += term(input[i]);
    total = group_total(total, scratch);
    if (get_local_id(0) == 0)
        sums[get_group_id(0)] = total;
}

INLINE TOTAL sum_before(global const TOTAL *sums, local TOTAL *scratch) {
    TOTAL total = 0;
    for (uint block = get_local_id(0); block < get_group_id(0); block += GROUP)
        total += sums[block];
    return group_total(total, scratch);
}

// Returns `*running` plus the values of the work-items before this one, and adds them all to it.
// It does not subtract its own value from an inclusive sum, which would spoil floats.
INLINE TOTAL scan_round(TOTAL value, TOTAL *running, local TOTAL *scratch) {
    const uint lane = get_local_id(0);
    barrier(CLK_LOCAL_MEM_FENCE);
    scratch[lane] = value;
    barrier(CLK_LOCAL_MEM_FENCE);
    for (uint stride = 1; stride < GROUP; stride *= 2) {
        value += lane >= stride ? scratch[lane - stride] : 0;
        barrier(CLK_LOCAL_MEM_FENCE);
        scratch[lane] = value;
        barrier(CLK_LOCAL_MEM_FENCE);
    }
    const TOTAL before = *running + (lane ? scratch[lane - 1] : 0);
    *running += scratch[GROUP - 1];
    return before;
}

GROUPED kernel void scan_blocks(BLOCKS, global TOTAL *scanned) {
    local TOTAL scratch[GROUP];
    TOTAL running = sum_before(sums, scratch);
    for (ulong first = BLOCK_START; first < BLOCK_END; first += GROUP) {
        const ulong i = first + get_local_id(0);
        const TOTAL before = scan_round(i < BLOCK_END ? term(input[i]) : 0, &running, scratch);
        if (i < BLOCK_END)
            scanned[i] = before;
    }
    if (BLOCK_END == size && get_local_id(0) == 0)
        scanned[size] = running;
}

GROUPED kernel void compact_blocks(BLOCKS, global const PAYLOAD *values, global PAYLOAD *kept) {
    local TOTAL scratch[GROUP];
    TOTAL running = sum_before(sums, scratch);
    for (ulong first = BLOCK_START; first < BLOCK_END; first += GROUP) {
        const ulong i = first + get_local_id(0);
        const bool wanted = i < BLOCK_END && input[i] != 0;
        const TOTAL place = scan_round(wanted, &running, scratch);
        if (wanted)
            kept[(ulong)place] = values[i];
    }
}

// The same for the indices.
GROUPED kernel void list_blocks(BLOCKS, global uint *kept) {
    local TOTAL scratch[GROUP];
    TOTAL running = sum_before(sums, scratch);
    for (ulong first = BLOCK_START; first < BLOCK_END; first += GROUP) {
        const ulong i = first + get_local_id(0);
        const bool wanted = i < BLOCK_END && input[i] != 0;
        const TOTAL place = scan_round(wanted, &running, scratch);
        if (wanted)
            kept[(ulong)place] = i;
    }
}
