// The weights of repeated edges. A row lists the picks of one run of repeats.
#include "../csr.cl"
#ifdef cl_khr_fp64
#pragma OPENCL EXTENSION cl_khr_fp64 : enable
#endif

typedef WEIGHT weight_t;

#if SUMS
INLINE weight_t weight(uint run, uint pick, arc_t arc, global const weight_t *weights) {
    return weights[pick];
}
#include "../reduce_neighbours.cl"
#else
// `weight_t` is the signed integer that is as wide as the weights.
INLINE long weight(uint run, uint pick, arc_t arc, global const weight_t *bits, int is_float,
                   int is_unsigned) {
    const long value = bits[pick];
    if (is_float)
        return value < 0 ? -(value & (LONG_MAX >> (64 - 8 * sizeof(weight_t)))) : value;
    return is_unsigned ? value ^ LONG_MIN : value;
}
#include "../reduce_neighbours.cl"
#endif
