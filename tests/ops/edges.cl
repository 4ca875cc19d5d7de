// The inline functions with which the operators on edges, pairs and keys are tested.
#include "clgraph/keys.cl"
#include "clgraph/ordering.cl"
#include "clgraph/random.cl"
#include "clgraph/union_find.cl"

INLINE void note(uint from, uint to, arc_t arc, global uint *seen) {
    seen[2 * arc] += from + 1, seen[2 * arc + 1] += to + 1;
}
#include "clgraph/for_each_edge.cl"

INLINE bool is_multiple(uint number, uint of) {
    return number % of == 0;
}
#include "clgraph/filter.cl"

INLINE void join(uint from, uint to, arc_t arc, global uint *parents, global int *joined) {
    joined[arc] = join_sets(parents, from, to, false);
}
#include "clgraph/for_each_edge.cl"

INLINE void flatten(uint vertex, global uint *parents) {
    point_at_root(vertex, parents);
}
#include "clgraph/for_each.cl"

INLINE void draw(uint i, ulong seed, global ulong *bits, global uint *dice, global float *parts) {
    bits[i] = random_bits(seed, i), dice[i] = random_below(seed, i, 6);
    parts[i] = random_fraction(seed, i);
}
#include "clgraph/for_each.cl"

INLINE void order(uint i, global const int *narrow, global const long *wide, global long *orders) {
    orders[2 * i] = order_of_float(narrow[i]), orders[2 * i + 1] = order_of_double(wide[i]);
}
#include "clgraph/for_each.cl"

INLINE ulong common(uint pair, uint vertex, arc_t first_arc, arc_t second_arc) {
    return pair % 7 + vertex + 3 * first_arc + 5 * second_arc;
}
#include "clgraph/intersect_rows.cl"
