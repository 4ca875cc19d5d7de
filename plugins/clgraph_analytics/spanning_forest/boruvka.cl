// In each round, every tree takes the lightest edge that leaves it. The earlier edge wins a tie, so
// the edges that are taken close no cycle, and are the same in any order of the work-items.
#include "clgraph/operators.cl"
#include "clgraph/ordering.cl"
#include "clgraph/union_find.cl"

#define NO_EDGE UINT_MAX

// An edge between two trees. `key` is the high half of its weight's order, which settles most
// comparisons.
typedef struct {
    uint one, other, id;
    int key;
} edge_t;

// `bits` holds the weights, which are WIDTH bytes each. SIGN is -1 for the maximum.
INLINE long order_of(uint id, global const void *bits) {
    if (WIDTH == 4)
        return upsample(SIGN * order_of_float(((global const int *)bits)[id]), 0u);
    return WIDTH == 8 ? SIGN * order_of_double(((global const long *)bits)[id]) : 0;
}

// An edge is as light as itself.
INLINE bool is_as_light(edge_t edge, edge_t rival, global const void *bits) {
    if (WIDTH == 8 && ((edge.key ^ rival.key) | (edge.id == rival.id)) == 0)
        return order_of(edge.id, bits) < order_of(rival.id, bits) + (edge.id < rival.id);
    return upsample(edge.key, edge.id) <= upsample(rival.key, rival.id);
}

INLINE void list_edge(uint from, uint to, arc_t id, global const void *bits, global edge_t *edges) {
    edges[id] = (edge_t){from, to, id, order_of(id, bits) >> 32};
}
#include "clgraph/for_each_edge.cl"

// A tree's entry only ever gets lighter, so a stale read can cost only a failed exchange.
INLINE void offer_to(uint tree, uint index, global const edge_t *edges, global const void *bits,
                     global uint *lightest) {
    uint held = lightest[tree], expected = index; // harmless race: first-guess
    while (held != expected &&
           is_as_light(edges[index], edges[held == NO_EDGE ? index : held], bits))
        held = atomic_cmpxchg(&lightest[tree], expected = held, index);
}

INLINE void offer(uint index, uint size, global const edge_t *edges, global const void *bits,
                  global uint *lightest) {
    PREFETCH(&lightest[edges[min(index + 32, size - 1)].other]);
    PREFETCH(&edges[lightest[edges[min(index + 16, size - 1)].other]]);
    if (edges[index].one != edges[index].other) {
        offer_to(edges[index].one, index, edges, bits, lightest);
        offer_to(edges[index].other, index, edges, bits, lightest);
    }
}
#include "clgraph/for_each.cl"

// Hangs a tree under the one that its edge leads to. Of two that take the same edge, the first
// becomes the root. A tree without an edge is finished, and gets no number in the next round.
INLINE void take(uint tree, global const edge_t *edges, global const uint *lightest,
                 global uint *parents, global uchar *is_root, global uchar *chosen) {
    const uint index = lightest[tree];
    parents[tree] = tree, is_root[tree] = false;
    if (index == NO_EDGE)
        return;
    const uint other = edges[index].one ^ edges[index].other ^ tree;
    const bool stays = (lightest[other] == index) & (tree < other);
    parents[tree] = stays ? tree : other, is_root[tree] = stays;
    chosen[edges[index].id] = true; // harmless race: same-value
}
#include "clgraph/for_each.cl"

INLINE void rename(uint tree, global uint *parents, global const uint *roots_before,
                   global uint *names) {
    // Three steps reach most roots, and take no branch.
    const uint above = parent_of(parents, parent_of(parents, parent_of(parents, tree)));
    names[tree] = roots_before[find_root(parents, above)];
}
#include "clgraph/for_each.cl"

INLINE void follow(uint index, global const uint *names, global edge_t *edges,
                   global uchar *is_between) {
    const uint one = names[edges[index].one], other = names[edges[index].other];
    edges[index].one = one, edges[index].other = other;
    is_between[index] = one != other;
}
#include "clgraph/for_each.cl"
