// Gives each vertex a strictly nearer parent, if it has one.
#include "clgraph/operators.cl"
#include "../distance.cl"

INLINE bool offer_parent(uint from, uint to, arc_t arc, global const length_t *weights,
                         global const length_t *distances, global int *parents) {
    const length_t before = distances[from], after = distances[to];
    if (before + weights[arc] == after && before < after && after < NO_LENGTH)
        atomic_max(&parents[to], from);
    return false;
}

#ifdef SHAPE_CPU
// A work-item takes `span` vertices. This saves the operator's pass that lists them all.
SERIAL kernel void choose_parents(global const arc_t *offsets, global const uint *targets,
                                  uint count, uint span, global const length_t *weights,
                                  global const length_t *distances, global int *parents) {
    const uint end = min((uint)(get_global_id(0) + 1) * span, count);
    for (uint vertex = get_global_id(0) * span; vertex < end; vertex++)
        for (arc_t arc = offsets[vertex], last = offsets[vertex + 1]; arc < last; arc++)
            offer_parent(vertex, targets[arc], arc, weights, distances, parents);
}
#else
#include "clgraph/advance.cl"
#endif
