// What both shapes of `gauss-seidel` share: a vertex's update, and Anderson mixing.
//
// Every array here is in the layout's order of the vertices, and is taken a slice at a time: eight
// vertices in the CPU shape and one in the GPU shape. A vertex's offer is its score divided by its
// entry in `degrees`. That entry is negative if the vertex has no outgoing edge, and 0 where the
// layout is padded.
#include "clgraph/reduce.cl"
#include "../sums.cl"
#include "control.cl"

#ifdef SHAPE_CPU
#define SLICE 8
#define SLICE_OF(type) JOIN(type, 8)
#define ACROSS(x) (((x.s0 + x.s4) + (x.s1 + x.s5)) + ((x.s2 + x.s6) + (x.s3 + x.s7)))
#else
#define SLICE 1
#define SLICE_OF(type) type
#define ACROSS(x) x
#endif
#define AS(type) JOIN(as_, SLICE_OF(type))
#define TO(type) JOIN(convert_, SLICE_OF(type))

typedef SLICE_OF(VALUE) values_t;
typedef SLICE_OF(float) floats_t;

// Two bfloat16 numbers per vertex. The history only steers the mixing, so 8 bits of it are enough.
typedef SLICE_OF(uint) pairs_t;

INLINE pairs_t pair(floats_t newer, floats_t older) {
    return ((AS(uint)(newer) + 0x8000u) & 0xFFFF0000u) | ((AS(uint)(older) + 0x8000u) >> 16);
}

INLINE floats_t newer_of(pairs_t pairs) {
    return AS(float)(pairs & 0xFFFF0000u);
}

INLINE floats_t older_of(pairs_t pairs) {
    return AS(float)(pairs << 16);
}

// A sum per lane, with Kahan's compensation.
typedef struct {
    values_t sum, lost;
} totals_t;

INLINE void add_to(totals_t *totals, values_t terms) {
    const values_t corrected = terms - totals->lost, sum = totals->sum + corrected;
    *totals = (totals_t){sum, (sum - totals->sum) - corrected};
}

// What a sweep adds up, in the order of the kinds in control.cl.
typedef struct {
    totals_t mass, dangling;
    floats_t movement, aa, ab, bb, ar, br;
} sums_t;

// NVIDIA's 470 and 525 drivers need every brace of a nested initialiser.
INLINE sums_t no_sums(void) {
    const sums_t sums = {{0, 0}, {0, 0}, 0, 0, 0, 0, 0, 0};
    return sums;
}

DEFINE_GROUP_SUM(group_sum, value_t)

INLINE void store_sums(const sums_t *own, local value_t *scratch, global value_t *partials) {
    const value_t kinds[SUM_KINDS] = {
        ACROSS(own->mass.sum), ACROSS(own->dangling.sum), ACROSS(own->movement), ACROSS(own->aa),
        ACROSS(own->ab),       ACROSS(own->bb),           ACROSS(own->ar),       ACROSS(own->br)};
#pragma unroll
    for (uint kind = 0; kind < SUM_KINDS; kind++) {
        const value_t sum = GROUP == 1 ? kinds[kind] : group_sum(kinds[kind], scratch);
        if (get_local_id(0) == 0)
            partials[kind] = sum;
    }
}

INLINE values_t divisor_of(values_t degree) {
    return degree > 1 ? degree : 1;
}

INLINE void count_in(sums_t *sums, values_t score, values_t degree) {
    add_to(&sums->mass, score);
    add_to(&sums->dangling, degree < 0 ? score : 0);
}

// `moves` holds how far the last two sweeps moved each offer. A null `restart` or `spread` stands
// for 1 at every vertex.
#define SCORE_PARAMETERS                                                                           \
    global const values_t *degrees, global values_t *offers, global pairs_t *moves,                \
        global const values_t *restart, global const values_t *spread, value_t damping
#define UPDATE_PARAMETERS SCORE_PARAMETERS, value_t restarted, value_t dangled
#define UPDATE degrees, offers, moves, restart, spread, damping, restarted, dangled

INLINE void update(size_t slice, values_t received, sums_t *sums, UPDATE_PARAMETERS) {
    const values_t degree = degrees[slice], divisor = divisor_of(degree);
    const values_t given = restarted * (restart ? restart[slice] : (values_t)1) +
                           dangled * (spread ? spread[slice] : (values_t)1);
    const values_t score = degree != 0 ? damping * received + given : 0, offer = score / divisor;
    const floats_t move = TO(float)(offer - offers[slice]);
    const pairs_t earlier = moves[slice];
    offers[slice] = offer, moves[slice] = pair(move, newer_of(earlier));

    count_in(sums, score, degree);
    sums->movement += fabs(move) * TO(float)(divisor);
    // With this weight, an undirected graph's step is a symmetric operator.
    const floats_t weight = TO(float)(divisor);
    const floats_t a = newer_of(earlier) - move, b = older_of(earlier) - move;
    const floats_t weighted_a = weight * a, weighted_b = weight * b;
    sums->aa += weighted_a * a, sums->ab += weighted_a * b, sums->bb += weighted_b * b;
    sums->ar += weighted_a * move, sums->br += weighted_b * move;
}

// A work-group takes SPAN entries.
#define FOR_OWN(index, count)                                                                      \
    for (size_t index = get_group_id(0) * SPAN + get_local_id(0),                                  \
                end_ = min((get_group_id(0) + 1) * SPAN, (size_t)(count));                         \
         index < end_; index += GROUP)

// The CPU shape keeps a second copy of the offers, which does not change during a sweep.
INLINE void set_offers(global values_t *offers, uint slices, size_t slice, values_t offer) {
    offers[slice] = offer;
#ifdef SHAPE_CPU
    offers[slices + slice] = offer;
#endif
}

// A null `start` stands for 1 at every vertex.
INLINE void begin_slice(size_t slice, uint slices, global const values_t *start,
                        global const values_t *degrees, global values_t *offers,
                        global pairs_t *moves, global pairs_t *gaps, sums_t *sums) {
    const values_t degree = degrees[slice];
    const values_t score = degree != 0 ? (start ? start[slice] : (values_t)1) : 0;
    set_offers(offers, slices, slice, score / divisor_of(degree));
    moves[slice] = gaps[slice] = 0;
    count_in(sums, score, degree);
}

// Moves the offers towards the outcomes of the two sweeps before the last, by the given parts of
// the way. `gaps` holds those outcomes, less the offers that the last sweep began with.
INLINE void mix_slice(size_t slice, uint slices, float to_previous, float to_earlier,
                      global values_t *offers, global const pairs_t *moves, global pairs_t *gaps) {
    const floats_t move = newer_of(moves[slice]);
    const floats_t previous = newer_of(gaps[slice]) - move, earlier = older_of(gaps[slice]) - move;
    const values_t swept = offers[slice];
    values_t mixed = swept + TO(VALUE)(to_previous * previous + to_earlier * earlier);
    mixed = mixed > 0 ? mixed : 0;
    const floats_t gap = TO(float)(swept - mixed);
    set_offers(offers, slices, slice, mixed);
    gaps[slice] = pair(gap, previous + gap);
}

// A converged score, as a part of their total `mass`.
INLINE value_t final_score(uint position, global const value_t *degrees,
                           global const value_t *offers, value_t mass) {
    return offers[position] * fabs(degrees[position]) / mass;
}

// `passes_on` is null unless WEIGHTED. The weights are then parts of 1, so the degree is 1.
GROUPED kernel void place_degrees(uint count, global const uint *positions,
                                  global const arc_t *out_offsets, global const uchar *passes_on,
                                  global value_t *degrees) {
    FOR_OWN (vertex, count) {
        const int degree = WEIGHTED ? passes_on[vertex] : degree_of(out_offsets, vertex);
        degrees[positions[vertex]] = degree - (degree == 0);
    }
}

GROUPED kernel void place_values(uint count, global const uint *positions,
                                 global const value_t *values, global value_t *placed) {
    FOR_OWN (vertex, count)
        placed[positions[vertex]] = values[vertex];
}
