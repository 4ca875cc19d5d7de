#include "clgraph/operators.cl"
#include "../sums.cl"

INLINE value_t contribution(uint vertex, uint source, arc_t arc, global const value_t *offers,
                            global const value_t *probabilities) {
    return CONTRIBUTION(offers[source], arc);
}
#include "clgraph/reduce_neighbours.cl"
