// What both shapes of the sum, the scan and the compaction share. Each works on equal blocks of
// the array: a first kernel sums each block, and a second one goes through each block again,
// starting from the sum of the blocks before it.
//
// INPUT is the type of the elements, and TOTAL that of their sums. With FLAGS, an element counts as
// 1 unless it is zero. PAYLOAD is an integer type as wide as the values that are compacted.
#ifdef cl_khr_fp64
#pragma OPENCL EXTENSION cl_khr_fp64 : enable
#endif

#define BLOCKS global const INPUT *input, ulong size, ulong block_size, global TOTAL *sums
#define BLOCK_START (get_group_id(0) * block_size)
#define BLOCK_END min(BLOCK_START + block_size, size)

INLINE TOTAL term(INPUT element) {
    return FLAGS ? element != 0 : (TOTAL)element;
}
