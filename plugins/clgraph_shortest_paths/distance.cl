// The type of a distance during a search. It is a float, or with INTEGERS a uint, which keeps whole
// numbers exact on a device without float64. integers.py has the host's half.
#include "clgraph/atomics.cl"

#if INTEGERS
typedef uint value_t;
#define NO_PATH UINT_MAX
// It stands for any finite distance that does not fit, so that the host can see the overflow.
#define TOO_FAR (UINT_MAX - 1)
#define lower_distance(address, offer) atomic_min(address, offer)

INLINE value_t extended(value_t distance, value_t weight) {
    return max(distance, weight) == NO_PATH ? NO_PATH : min(add_sat(distance, weight), TOO_FAR);
}
#else
#include "clgraph/value.cl"
#define NO_PATH INFINITY
#define lower_distance(address, offer) JOIN(atomic_min_, VALUE)(address, offer)

INLINE value_t extended(value_t distance, value_t weight) {
    return distance + weight;
}
#endif

#if FP64 && defined(SHAPE_GPU) && !defined(ATOMIC_DOUBLES)
#error "float64 distances in the GPU shape need 64-bit atomics, which this device lacks"
#endif
