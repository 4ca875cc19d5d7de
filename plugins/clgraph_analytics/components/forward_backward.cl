// An open vertex's part is a number that its whole component shares. Edges between different parts
// lie on no cycle, and are ignored.
#include "clgraph/operators.cl"
#include "parts.cl"

#define REACHED 1
#define NO_PIVOT UINT_MAX

// While trimming, `ahead` and `behind` count a vertex's edges out and in, within its part.
INLINE void start(uint vertex, global const arc_t *offsets, global const arc_t *in_offsets,
                  global uint *parts, global uint *ahead, global uint *behind) {
    parts[vertex] = 0;
    ahead[vertex] = degree_of(offsets, vertex), behind[vertex] = degree_of(in_offsets, vertex);
}
#include "clgraph/for_each.cl"

INLINE bool count_edge(uint from, uint to, arc_t arc, global const uint *parts, global uint *ahead,
                       global uint *behind) {
    if (from != to && parts[from] == parts[to])
        atomic_inc(&ahead[from]), atomic_inc(&behind[to]);
    return false;
}
#include "clgraph/advance.cl"

INLINE bool has_none(uint vertex, global const uint *edges) {
    return edges[vertex] == 0;
}
#include "clgraph/filter.cl"

INLINE bool lose_edge(uint from, uint to, arc_t arc, global const uint *parts, global uint *edges) {
    return from != to && parts[from] == parts[to] && atomic_dec(&edges[to]) == 1;
}
#include "clgraph/advance.cl"

INLINE bool survives_trimming(uint vertex, global uint *parts, global const uint *ahead,
                              global const uint *behind) {
    const bool survives = ahead[vertex] && behind[vertex];
    if (!survives)
        parts[vertex] = CLOSED | vertex;
    return survives;
}
#include "clgraph/filter.cl"

// The product of the degrees, as a float's bits. Those are ordered like the floats.
INLINE uint score_of(uint vertex, global const uint *ahead, global const uint *behind) {
    return as_uint((float)ahead[vertex] * behind[vertex]);
}

// `best` holds the highest score, and then the pivot.
INLINE void offer_score(uint vertex, global const uint *ahead, global const uint *behind,
                        global uint *best) {
    if (score_of(vertex, ahead, behind) > best[0]) // harmless race: test-before-claim
        atomic_max(&best[0], score_of(vertex, ahead, behind));
}
#include "clgraph/for_each.cl"

INLINE bool becomes_pivot(uint vertex, global const uint *ahead, global const uint *behind,
                          global uint *best, global uint *parts) {
    const bool chosen = score_of(vertex, ahead, behind) == best[0] &&
                        atomic_cmpxchg(&best[1], NO_PIVOT, vertex) == NO_PIVOT;
    if (chosen)
        parts[vertex] = CLOSED | vertex;
    return chosen;
}
#include "clgraph/filter.cl"

INLINE bool change_part(global uint *part, uint old, uint new) {
    return *part == old &&
           atomic_cmpxchg(part, old, new) == old; // harmless race: test-before-claim
}

INLINE bool reach_forward(uint from, uint to, arc_t arc, global uint *parts) {
    return change_part(&parts[to], 0, REACHED);
}
#include "clgraph/advance.cl"

INLINE bool reach_back(uint from, uint to, arc_t arc, global uint *parts, global const uint *best) {
    return change_part(&parts[to], REACHED, CLOSED | best[1]);
}
#include "clgraph/advance.cl"

// The vertices that are still open start afresh.
INLINE bool is_open(uint vertex, global uint *parts, global uint *ahead, global uint *behind) {
    const bool open = !(parts[vertex] & CLOSED);
    if (open)
        parts[vertex] = ahead[vertex] = behind[vertex] = 0;
    return open;
}
#include "clgraph/filter.cl"

#ifdef SHAPE_GPU
// A fixed shuffle of the 32-bit numbers. The second function's factors are the first's inverses.
INLINE uint priority_of(uint vertex) {
    vertex *= 0x9E3779B1u;
    vertex = (vertex ^ vertex >> 16) * 0x85EBCA6Bu;
    return vertex ^ vertex >> 16;
}

INLINE uint vertex_with(uint priority) {
    priority = (priority ^ priority >> 16) * 0xA5CB9243u;
    return (priority ^ priority >> 16) * 0x0E8B2F51u;
}

// Now `ahead` and `behind` get the highest priority that a vertex reaches, and that reaches it.
INLINE void take_priority(uint vertex, global uint *ahead, global uint *behind) {
    ahead[vertex] = behind[vertex] = priority_of(vertex);
}
#include "clgraph/for_each.cl"

// A vertex whose priority rises is expanded again, so a stale offer is made good.
INLINE bool pass_priority(uint from, uint to, arc_t arc, global const uint *parts,
                          global uint *priorities) {
    const uint offer = priorities[from];                         // harmless race: test-before-claim
    return parts[from] == parts[to] && priorities[to] < offer && // harmless race: test-before-claim
           atomic_max(&priorities[to], offer) < offer;
}
#include "clgraph/advance.cl"

// A vertex that found one priority both ways is in that vertex's component. Any other shares both
// with the rest of its own component. If two pairs hash alike, their parts just stay together.
INLINE bool moves_to_new_part(uint vertex, global uint *parts, global uint *ahead,
                              global uint *behind) {
    const uint one = ahead[vertex], other = behind[vertex];
    parts[vertex] = one == other ? CLOSED | vertex_with(one) : (priority_of(one) + other) & ~CLOSED;
    ahead[vertex] = behind[vertex] = 0;
    return one != other;
}
#include "clgraph/filter.cl"
#endif

INLINE void offer_as_first(uint vertex, global const uint *parts, global uint *firsts) {
    global uint *first = &firsts[parts[vertex] & ~CLOSED];
    if (vertex < *first) // harmless race: test-before-claim
        atomic_min(first, vertex);
}
#include "clgraph/for_each.cl"

INLINE void take_first(uint vertex, global uint *parts, global const uint *firsts) {
    parts[vertex] = firsts[parts[vertex] & ~CLOSED];
}
#include "clgraph/for_each.cl"
