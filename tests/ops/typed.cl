// The tests' inline functions on values of the type NUMBER.
#include "clgraph/operators.cl"

typedef NUMBER number_t;

INLINE number_t term(uint vertex, uint neighbour, arc_t arc, global const number_t *weights) {
    return weights[arc] + vertex % 3 + neighbour % 5;
}
#include "clgraph/reduce_neighbours.cl"

// Notes the limit at which each arc is visited.
INLINE turn_t note(uint from, uint to, arc_t arc, global number_t *keys, number_t limit,
                   global number_t *limits) {
    limits[arc] = limit;
    return SKIP;
}
#include "clgraph/advance_in_order.cl"

INLINE NUMBER lengthen(uint from, uint to, arc_t arc, NUMBER key, global const NUMBER *weights) {
    return key + weights[arc];
}
#include "clgraph/relax.cl"
