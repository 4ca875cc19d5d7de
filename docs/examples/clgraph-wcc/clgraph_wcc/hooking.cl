// A forest in `roots`, in which a vertex only ever points to a lower one. So there is no cycle, and
// a tree's root is its lowest vertex. Work-items change it together, so every access is atomic.
#include "clgraph/csr.cl"

// Halves the path as it climbs, which keeps the trees shallow.
INLINE int root_of(global int *roots, int vertex) {
    for (int parent; (parent = atomic_or(&roots[vertex], 0)) != vertex;) {
        const int grandparent = atomic_or(&roots[parent], 0);
        atomic_min(&roots[vertex], grandparent);
        vertex = grandparent;
    }
    return vertex;
}

// One work-item a vertex joins the trees at the two ends of each of its edges.
DIVERGENT kernel void hook(global const arc_t *offsets, global const int *targets, uint count,
                           global int *roots) {
    const uint vertex = get_global_id(0);
    if (vertex >= count)
        return;
    for (arc_t arc = offsets[vertex]; arc < offsets[vertex + 1]; arc++) {
        int a = vertex, b = targets[arc];
        // Another work-item may hook the higher root first. Then look again.
        do
            a = root_of(roots, a), b = root_of(roots, b);
        while (a != b && atomic_cmpxchg(&roots[max(a, b)], max(a, b), min(a, b)) != max(a, b));
    }
}

DIVERGENT kernel void flatten(uint count, global int *roots) {
    const uint vertex = get_global_id(0);
    if (vertex < count)
        atomic_min(&roots[vertex], root_of(roots, vertex));
}
