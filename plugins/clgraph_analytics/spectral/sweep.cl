#include "clgraph/operators.cl"
#include "clgraph/value.cl"

// One term of the product of the graph's matrix and a vector. Null weights stand for ones.
INLINE value_t weighted_score(uint vertex, uint neighbour, arc_t arc, global const value_t *scores,
                              global const value_t *weights) {
    return weights ? weights[arc] * scores[neighbour] : scores[neighbour];
}
#include "clgraph/reduce_neighbours.cl"
