#include "clgraph/csr.cl"

// One work-item per vertex. The launch is rounded up to whole work-groups, so check the bound.
kernel void count_walks(global const arc_t *offsets, global const uint *targets, uint count,
                        global long *walks) {
    const uint vertex = get_global_id(0);
    if (vertex >= count)
        return;
    long found = 0;
    for (arc_t arc = offsets[vertex]; arc < offsets[vertex + 1]; arc++)
        found += degree_of(offsets, targets[arc]);
    walks[vertex] = found;
}
