// A forest in which a vertex's parent always comes before it. So a tree's root is its first vertex.
//
// Only a root gets a parent from another tree, and that takes an atomic. Every other write replaces
// an ancestor by an ancestor, so a stale read only costs more steps.
#include "clgraph/operators.cl"

#define GIANT_SAMPLES 32

INLINE uint parent_of(global const uint *parents, uint vertex) {
    return parents[vertex]; // harmless race: stale-ancestor
}

// Halves the path on the way up.
INLINE uint root_of(global uint *parents, uint vertex) {
    for (uint parent; (parent = parent_of(parents, vertex)) != vertex;) {
        const uint above = parent_of(parents, parent);
        if (above != parent)
            parents[vertex] = above; // harmless race: stale-ancestor
        vertex = above;
    }
    return vertex;
}

// If the caller is `alone`, nobody else is joining trees.
INLINE void join(global uint *parents, uint one, uint other, bool alone) {
    one = parent_of(parents, one);
    other = parent_of(parents, other);
    while (one != other) {
        one = root_of(parents, one);
        other = root_of(parents, other);
        const uint later = max(one, other), earlier = min(one, other);
        if (alone) {
            parents[later] = earlier;
            return;
        }
        const uint held = one == other ? later : atomic_cmpxchg(&parents[later], later, earlier);
        one = earlier;
        other = held == later ? earlier : held;
    }
}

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

// Others may pass through this vertex meanwhile, and each write shortens their way.
INLINE void flatten(uint vertex, global uint *parents) {
    uint ancestor = parent_of(parents, parent_of(parents, vertex));
    for (uint below = UINT_MAX; ancestor != below;) {
        parents[vertex] = below = ancestor; // harmless race: stale-ancestor
        ancestor = parent_of(parents, ancestor);
    }
}
#ifdef SHAPE_GPU
#include "clgraph/for_each.cl"
#endif

INLINE uint sampled_root(global const uint *parents, uint count, uint sample) {
    return parents[mul_hi(sample * 0x9E3779B9u, count)];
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
