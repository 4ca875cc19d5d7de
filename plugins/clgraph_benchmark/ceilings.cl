// Kernels that each do one thing as fast as the device can. A table's size is `mask` + 1, a power
// of two. Every kernel stores a sum, so that the compiler must do the work.
#include "clgraph/value.cl"

// A core reads a stretch of its own, over and over. On a GPU, neighbours read neighbouring words.
#ifdef SHAPE_CPU
SERIAL kernel void stream(global const uint16 *table, uint mask, uint steps, global uint *sums) {
    const size_t size = ((size_t)mask + 1) / 64 / get_global_size(0);
    global const uint16 *own = table + 4 * size * get_global_id(0);
    uint16 sum = 0, other = 0;
    for (size_t step = 0, i = 0; step < steps; step++, i = i + 1 < size ? i + 1 : 0)
        sum += own[i] ^ own[size + i], other += own[2 * size + i] ^ own[3 * size + i];
    vstore16(sum + other, get_global_id(0), sums);
}
#else
kernel void stream(global const uint4 *table, uint mask, uint steps, global uint *sums) {
    uint4 sum = 0;
    for (uint step = 0, i = get_global_id(0); step < steps; step++, i += get_global_size(0))
        sum += table[i & mask / 4];
    sums[get_global_id(0)] = sum.x + sum.y + sum.z + sum.w;
}
#endif

// The high bits of a multiple of the golden ratio visit a table evenly, and cost one addition.
#define FOR_RANDOM_PLACES(place)                                                                   \
    for (uint step = 0, shift = clz(mask), place, turn = get_global_id(0) * steps * 0x9E3779B9u;   \
         place = turn >> shift, step < steps; step++, turn += 0x9E3779B9u)

kernel void gather(global const uint *table, uint mask, uint steps, global uint *sums) {
    uint sum = 0;
    FOR_RANDOM_PLACES(place)
    sum += table[place];
    sums[get_global_id(0)] = sum;
}

// A CPU's gather instructions can be slower than plain loads, so it is timed both ways.
SERIAL kernel void gather_plainly(volatile global const uint *table, uint mask, uint steps,
                                  global uint *sums) {
    uint sum = 0;
#pragma unroll 8
    FOR_RANDOM_PLACES(place)
    sum += table[place];
    sums[get_global_id(0)] = sum;
}

// No two cores share a cache line here, which is an atomic's best case.
DIVERGENT kernel void add_atomically(global uint *table, uint mask, uint steps, global uint *sums) {
#ifdef SHAPE_CPU
    table += 1024 * get_global_id(0), mask = 1023;
#endif
    uint sum = 0;
    for (uint step = 0, i = get_global_id(0); step < steps; step++, i += get_global_size(0) | 1)
        sum += atomic_inc(&table[i & mask]);
    sums[get_global_id(0)] = sum;
}

#ifdef SHAPE_CPU
typedef vector_t lanes_t;
#else
typedef value_t lanes_t;
#endif

// Two relaxations per chain and step, all in registers. Some GPUs take two minima in one
// instruction.
DIVERGENT kernel void relax(global const uint *table, uint mask, uint steps, global uint *sums) {
    global const lanes_t *given = (global const lanes_t *)table;
    const lanes_t x = given[0], y = given[1], most = given[2];
    lanes_t chains[CHAINS];
#pragma unroll
    for (uint i = 0; i < CHAINS; i++)
        chains[i] = given[3 + i] + (value_t)get_global_id(0);
    for (uint step = 0; step < steps; step++) {
#pragma unroll
        for (uint i = 0; i < CHAINS; i++) {
            const lanes_t one = chains[i] + x, other = chains[i] + y, lesser = LESSER(one, other);
            chains[i] = LESSER(lesser, most);
        }
    }
#pragma unroll
    for (uint i = 1; i < CHAINS; i++)
        chains[0] += chains[i];
    ((global lanes_t *)sums)[get_global_id(0)] = chains[0];
}

kernel void do_nothing(global uint *sums) {
}
