// The passes of Afforest that both shapes share. A component's root is its first vertex.
#include "clgraph/operators.cl"
#include "clgraph/random.cl"
#include "clgraph/union_find.cl"

#define GIANT_SAMPLES 32

// Rows are ascending, so the first neighbour is the earliest. It becomes the parent if it can, and
// the next edge is the sample. Nothing here branches, so many rows can be fetched at once.
INLINE void adopt_first_neighbour(uint vertex, global const arc_t *offsets,
                                  global const uint *targets, arc_t last_arc, global uint *parents,
                                  global uint *samples) {
    const arc_t start = offsets[vertex], stop = offsets[vertex + 1];
    const uint first = targets[min(start, last_arc)], second = targets[min(start + 1, last_arc)];
    const uint lone = -(uint)(start == stop),
               adopted = -(uint)((first <= vertex) & (start + 1 < stop));
    parents[vertex] = min(vertex, first | lone);
    samples[vertex] = bitselect(bitselect(first, second, adopted), vertex, lone);
}
#ifdef SHAPE_GPU
#include "clgraph/for_each.cl"
#endif

INLINE uint sampled_root(global const uint *parents, uint count, uint sample) {
    return parents[random_below(0, sample, count)];
}

// Finds the most common root in a sample. Any root would give the right answer, but more slowly.
INLINE uint giant_root(uint count, global const uint *parents) {
    uint giant = 0;
    for (uint sample = 0, most = 0; sample < GIANT_SAMPLES && 2 * most < GIANT_SAMPLES; sample++) {
        const uint root = sampled_root(parents, count, sample);
        uint votes = 0;
        for (uint other = sample; other < GIANT_SAMPLES; other++)
            votes += sampled_root(parents, count, other) == root;
        if (votes > most) {
            most = votes;
            giant = root;
        }
    }
    return giant;
}
