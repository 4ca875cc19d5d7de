#include "clgraph/operators.cl"
#include "../distance.cl"

// Where each work-group has its own search, their rows of `totals` lie `stride` apart.
INLINE value_t extend(uint from, uint to, arc_t arc, value_t label, global const length_t *weights,
                      length_t cutoff, global const length_t *totals, uint shift, uint stride) {
    const size_t row = INTEGERS ? get_group_id(0) * stride : 0;
    return offer_along(label, weights[arc], row + from, row + to, cutoff, totals, shift);
}
#include "clgraph/relax.cl"
