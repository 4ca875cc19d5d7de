// A batch is `rows` rows of `count` finished distances, from the given sources. With INTEGERS they
// are 64-bit integers, since the device lacks float64 and they may be negative.
#if INTEGERS
typedef long value_t;
#define NO_PATH (1L << 61)
#else
#include "clgraph/value.cl"
#define NO_PATH INFINITY
#endif

#define NOBODY (-1)
#define BATCH_PARAMETERS                                                                           \
    global const long *offsets, global const int *ends, global const value_t *weights,             \
        global const int *sources, uint rows, uint count, global const value_t *distances,         \
        global int *predecessors

// How far an arc may miss the difference in distance, by rounding alone, and still be tight.
INLINE value_t rounding_at(value_t distance, value_t weight, int exact) {
#if INTEGERS
    return 0;
#else
    return exact ? 0 : 2 * VALUE_EPSILON * (fabs(distance) + fabs(weight));
#endif
}
