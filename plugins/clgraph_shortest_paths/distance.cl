// The types of a search. It lowers labels of the type `value_t`. A weight, a cutoff and a finished
// distance are a `length_t`. Both are floats, unless it works with the INTEGERS of integers.py.
#include "clgraph/atomics.cl"

#if INTEGERS
typedef uint value_t;
typedef long length_t;
#define NO_PATH UINT_MAX
#define NO_LENGTH (1L << 61)
#define lower_distance(address, offer) atomic_min(address, offer)

// What an arc offers to its head. `totals` holds what the earlier searches have found for each
// label, and is null in the first. This search finds the rest of each distance, in 2^shift units.
// A label that would overflow stays finite, so that the host can see it.
INLINE value_t offer_along(value_t label, length_t weight, size_t tail, size_t head,
                           length_t cutoff, global const length_t *totals, uint shift) {
    const length_t before = totals ? totals[tail] : 0, after = totals ? totals[head] : 0;
    const length_t whole = before + (((length_t)label + (weight >> shift)) << shift);
    const bool counts = label != NO_PATH && after != NO_LENGTH && whole <= cutoff;
    return counts ? clamp((whole - after) >> shift, 0L, NO_PATH - 1L) : NO_PATH;
}

kernel void add_to_totals(ulong size, global const value_t *labels, uint shift, int is_first,
                          global length_t *totals) {
    const size_t i = get_global_id(0);
    if (i < size)
        totals[i] = labels[i] == NO_PATH
                        ? NO_LENGTH
                        : (is_first ? 0 : totals[i]) + ((length_t)labels[i] << shift);
}
#else
#include "clgraph/value.cl"
typedef value_t length_t;
#define NO_PATH INFINITY
#define NO_LENGTH INFINITY
#define lower_distance(address, offer) JOIN(atomic_min_, VALUE)(address, offer)

INLINE value_t offer_along(value_t label, length_t weight, size_t tail, size_t head,
                           length_t cutoff, global const length_t *totals, uint shift) {
    const value_t offer = label + weight;
    return offer <= cutoff ? offer : NO_PATH;
}
#endif
