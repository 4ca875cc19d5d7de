// The inline functions with which the operators are tested.
#include "clgraph/operators.cl"

INLINE bool is_multiple(uint vertex, uint of, global int *calls) {
    calls[vertex]++;
    return vertex % of == 0;
}
#include "clgraph/filter.cl"

INLINE void add_to(uint vertex, int amount, global int *values) {
    values[vertex] += amount + vertex;
}
#include "clgraph/for_each.cl"

// Accepts even vertices, each time that it meets one.
INLINE bool record(uint from, uint to, arc_t arc, global int *calls, global uint *ends) {
    atomic_inc(&calls[arc]);
    ends[2 * arc] = from, ends[2 * arc + 1] = to;
    return to % 2 == 0;
}
#include "clgraph/advance.cl"

INLINE bool reach(uint from, uint to, arc_t arc, global int *levels) {
    return atomic_cmpxchg(&levels[to], -1, atomic_or(&levels[from], 0) + 1) == -1;
}
#include "clgraph/advance.cl"

INLINE void claim_start(uint vertex, bool is_source, global int *levels) {
    levels[vertex] = is_source ? 0 : -1;
}

INLINE bool wants(uint to, global const int *levels) {
    return levels[to] < 0; // harmless race: test-before-claim
}

INLINE bool claim(uint from, uint to, arc_t arc, uint step, bool alone, global int *levels,
                  global uint *by_arc) {
    const bool is_new = alone ? levels[to] < 0 : atomic_cmpxchg(&levels[to], -1, step) == -1;
    if (is_new && alone)
        levels[to] = step;
    if (is_new)
        by_arc[to] = arc;
    return is_new;
}
#include "clgraph/traverse.cl"

INLINE bool count_wants(uint to) {
    return to % 3 > 0;
}

INLINE bool count(uint from, uint to, arc_t arc, uint step, bool alone, global int *calls) {
    atomic_inc(&calls[arc]);
    return true;
}
#include "clgraph/traverse.cl"
