#include "clgraph/csr.cl"
#include "clgraph/value.cl"

// Gives each vertex a strictly nearer parent, if it has one. Work-group g takes the vertices from
// g * `span`, and each `team` of its work-items shares a vertex's edges.
DIVERGENT kernel void choose_parents(global const arc_t *offsets, global const uint *targets,
                                     global const value_t *weights, uint count,
                                     global const value_t *distances, uint span, uint team,
                                     global int *parents) {
    const uint end = min((uint)(get_group_id(0) + 1) * span, count);
    for (uint vertex = get_group_id(0) * span + get_local_id(0) / team; vertex < end;
         vertex += get_local_size(0) / team) {
        const value_t from = distances[vertex];
        for (arc_t arc = offsets[vertex] + get_local_id(0) % team, last = offsets[vertex + 1];
             arc < last; arc += team) {
            const value_t to = distances[targets[arc]];
            if (from + weights[arc] == to && from < to && to < INFINITY)
                atomic_max(&parents[targets[arc]], vertex);
        }
    }
}
