#include "clgraph/operators.cl"
#include "../distance.cl"

INLINE value_t extend(uint from, uint to, arc_t arc, value_t distance,
                      global const value_t *weights, value_t cutoff) {
    const value_t offer = extended(distance, weights[arc]);
    return offer <= cutoff ? offer : NO_PATH;
}
#include "clgraph/relax.cl"
