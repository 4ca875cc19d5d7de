// Sums over common neighbours in the simple undirected graph, and the scores that follow from
// them. METRIC is one of these, in the order of `Metric` in problem.py.
#include "clgraph/keys.cl"

#define JACCARD 0
#define OVERLAP 1
#define COSINE 2
#define ADAMIC_ADAR 3
#define COMMON_NEIGHBOURS 4

#if METRIC == ADAMIC_ADAR
typedef ulong sum_t;
#else
typedef uint sum_t;
#endif

// The score, or for the cosine its square. A fraction compares exactly, on any device.
typedef struct {
    ulong above, below;
} fraction_t;

INLINE fraction_t rank_of(uint vertex, uint other, sum_t sum, global const arc_t *offsets) {
    const ulong first = degree_of(offsets, vertex), second = degree_of(offsets, other);
    if (METRIC == COSINE)
        return (fraction_t){(ulong)sum * sum, first * second};
    if (METRIC == JACCARD)
        return (fraction_t){sum, first + second - sum};
    return (fraction_t){sum, METRIC == OVERLAP ? min(first, second) : 1};
}

INLINE bool outranks(fraction_t one, fraction_t other) {
    const ulong left = mul_hi(one.above, other.below), right = mul_hi(other.above, one.below);
    if (METRIC == COSINE && left != right)
        return left > right;
    return one.above * other.below > other.above * one.below;
}

INLINE sum_t amount_of(uint vertex, uint common, arc_t arc, global const ulong *terms) {
    return METRIC == ADAMIC_ADAR ? terms[common] : 1;
}

INLINE sum_t term(uint pair, uint common, arc_t first_arc, arc_t second_arc,
                  global const ulong *terms) {
    return METRIC == ADAMIC_ADAR ? terms[common] : 1;
}
#include "clgraph/intersect_rows.cl"

INLINE ulong count_ends(uint vertex, uint neighbour, arc_t arc, global const arc_t *offsets) {
    return degree_of(offsets, neighbour) - 1;
}
#include "clgraph/reduce_neighbours.cl"

INLINE void limit(uint vertex, ulong most, global ulong *room) {
    room[vertex] = min(room[vertex], most);
}
#include "clgraph/for_each.cl"

INLINE uint key_beyond(uint vertex, uint end, arc_t arc) {
    return end == vertex ? NO_KEY : end;
}

INLINE void note_match(uint vertex, uint place, uint other, sum_t sum, global const arc_t *offsets,
                       global const ulong *terms, global const ulong *starts, global uint *pairs,
                       global sum_t *sums) {
    if (other != NO_KEY) {
        pairs[2 * (starts[vertex] + place)] = vertex;
        pairs[2 * (starts[vertex] + place) + 1] = other;
        sums[starts[vertex] + place] = sum;
    }
}
#include "clgraph/sum_by_key.cl"

#if FP64
#pragma OPENCL EXTENSION cl_khr_fp64 : enable
// This gives the same bits as `scores_of` in problem.py.
INLINE void score(uint index, global const arc_t *offsets, global const uint *pairs,
                  global const sum_t *sums, ulong one, global double *scores) {
    const uint2 pair = vload2(index, pairs);
    const fraction_t rank = rank_of(pair.x, pair.y, sums[index], offsets);
    const double ratio = (double)(long)rank.above / (long)max(rank.below * one, 1ul);
    scores[index] = METRIC == COSINE ? sqrt(ratio) : ratio;
}
#include "clgraph/for_each.cl"
#endif
