// One step: each vertex takes the label that most of its edges bring, and the lowest in a tie. On a
// directed graph, the edges out and the edges in all vote. A self-loop does not.
#include "clgraph/keys.cl"

INLINE void take_own_label(uint vertex, global uint *labels) {
    labels[vertex] = vertex;
}
#include "clgraph/for_each.cl"

INLINE uint key_of(uint vertex, uint voter, arc_t arc, global const uint *labels) {
    return labels[voter] | -(uint)(voter == vertex);
}

INLINE void adopt(uint vertex, uint place, uint label, uint votes, global const uint *labels,
                  global uint *new_labels) {
    new_labels[vertex] = label == NO_KEY ? labels[vertex] : label;
}
#include "clgraph/sum_by_key.cl"
