// The state of the GPU shape of a near-far search, and its control, which runs on the device.
//
// A RELAX step scans the near queue. A vertex that it brings to `threshold` or below joins the next
// near queue, and one that it reaches for the first time beyond that joins the far pile. When the
// near queue is empty, a SPLIT step raises the threshold and refills it from the pile.
#include "clgraph/csr.cl"
#include "clgraph/value.cl"

#define DONE 0
#define RELAX 1
#define SPLIT 2

// The host knows this layout: it sets the first fields, and reads `phase`.
typedef struct {
    uint phase, far_size;
    float least_delta, delta, threshold, old_threshold;
    uint round, near_side, far_side;
    uint size, work;           // The step to run: its entries, and those plus their edges.
    uint near_size, near_work; // The next near queue, so far.
    uint bucket_work;
    uint lowest; // The bits of the least distance that the last split left in the pile.
    uint tickets;
} state_t;

// `lists` holds two near queues, two piles, and the last round that queued each vertex.
#define SEARCH_PARAMETERS                                                                          \
    global const arc_t *offsets, global const uint *targets, global const value_t *weights,        \
        uint count, global value_t *distances, value_t cutoff, global uint *lists,                 \
        global state_t *state
#define SEARCH offsets, targets, weights, count, distances, cutoff, lists, state
#define NEAR(side) (lists + (size_t)count * (side))
#define FAR(side) (lists + (size_t)count * (2 + (side)))
#define STAMPS (lists + (size_t)count * 4)

// Floats that are not negative order as their bits do. Returns the value that was held.
#if FP64
#ifndef cl_khr_int64_base_atomics
#error "float64 distances from one source need 64-bit atomics, which this device lacks"
#endif
#pragma OPENCL EXTENSION cl_khr_int64_base_atomics : enable
INLINE value_t lower(global value_t *address, value_t held, value_t offer) {
    for (value_t expected = -1; offer < held && held != expected;) {
        expected = held;
        held = as_double(atom_cmpxchg((global ulong *)address, as_ulong(held), as_ulong(offer)));
    }
    return held;
}
#else
INLINE value_t lower(global value_t *address, value_t held, value_t offer) {
    return as_float(atomic_min((global uint *)address, as_uint(offer)));
}
#endif

// Rounded up, so that a threshold made from it takes that vertex.
INLINE uint float_bits(value_t distance) {
    const float nearest = distance;
    return as_uint(nearest) + (nearest < distance);
}

// Sets up the step after the one that has just run.
INLINE void control(global state_t *s) {
    if (s->phase == DONE)
        return;
    s->round++;
    if (s->near_size) {
        s->phase = RELAX, s->near_side ^= 1;
        s->size = s->near_size, s->work = s->near_work;
        s->bucket_work = add_sat(s->bucket_work, s->work);
        s->near_size = s->near_work = 0;
        return;
    }
    s->old_threshold = s->threshold;
    if (s->phase == SPLIT) {
        s->threshold = as_float(s->lowest);
    } else if (s->bucket_work / 2 < s->far_size + LEAST_WORK) {
        s->delta *= 2; // The splits cost more than a wider bucket would waste.
    } else if (s->bucket_work / 8 > s->far_size + LEAST_WORK) {
        s->delta = fmax(s->delta / 2, s->least_delta);
    }
    s->threshold += s->delta;
    s->phase = s->far_size ? SPLIT : DONE, s->far_side ^= 1;
    s->size = s->work = s->far_size;
    s->far_size = s->bucket_work = 0, s->lowest = as_uint(INFINITY);
}

// The sources start in the pile.
kernel void seed(global const uint *sources, global const value_t *starts, uint size, uint count,
                 global value_t *distances, global uint *lists) {
    const uint i = get_global_id(0);
    if (i < size)
        FAR(0)[i] = sources[i], distances[sources[i]] = starts[i];
}
