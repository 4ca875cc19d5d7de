// A fixed mix of arithmetic and scattered reads. Changing it spoils comparisons with older results.
//
// The chains are independent, so that the core is kept as busy as a real kernel keeps it. One chain
// would hardly notice another program on the same core.
#define STEPS 64
#define CHAINS 6

DIVERGENT kernel void calibrate(global const uint *table, uint mask, global uint *sums) {
    uint places[CHAINS], sum = 0;
    for (uint chain = 0; chain < CHAINS; chain++)
        places[chain] = get_global_id(0) * CHAINS + chain;
#pragma nounroll
    for (uint step = 0; step < STEPS; step++) {
#pragma unroll
        for (uint chain = 0; chain < CHAINS; chain++) {
            places[chain] = (places[chain] ^ places[chain] >> 15) * 0x9E3779B1u + 1;
            sum += ((volatile global const uint *)table)[places[chain] >> 4 & mask];
        }
    }
    sums[get_global_id(0)] = sum;
}
