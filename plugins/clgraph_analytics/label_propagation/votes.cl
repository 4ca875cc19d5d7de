// One step: each vertex takes the label that most of its edges bring, and the lowest in a tie. On a
// directed graph, the edges out and the edges in all vote. A self-loop does not.
#include "clgraph/operators.cl"

#define NO_LABEL UINT_MAX
#define GRAPH_PARAMETERS                                                                           \
    global const arc_t *offsets, global const uint *targets, global const arc_t *in_offsets,       \
        global const uint *sources, global const uint *labels

// A vertex's voters: its outgoing row, followed by its incoming one.
typedef struct {
    global const uint *out, *in;
    uint out_size, size, vertex;
} voters_t;

INLINE voters_t voters_of(global const arc_t *offsets, global const uint *targets,
                          global const arc_t *in_offsets, global const uint *sources, uint vertex) {
    const uint out_size = degree_of(offsets, vertex);
    return (voters_t){targets + offsets[vertex], sources + in_offsets[vertex], out_size,
                      out_size + (DIRECTED ? degree_of(in_offsets, vertex) : 0), vertex};
}

INLINE uint vote(const voters_t *voters, global const uint *labels, uint index) {
    const bool incoming = DIRECTED && index >= voters->out_size;
    const uint voter = *(incoming ? voters->in + (index - voters->out_size) : voters->out + index);
    return labels[voter] | -(uint)(voter == voters->vertex);
}

// Orders the candidates: more votes first, and then the lower label.
INLINE ulong standing(uint votes, uint label) {
    return upsample(votes, ~label);
}

// Compares every vote with every other. `width` is a constant, so all of it stays in registers.
INLINE uint winner_of_few(const voters_t *voters, global const uint *labels, const uint width) {
    uint votes[FEW_VOTERS];
    ulong best = standing(0, NO_LABEL);
#pragma unroll
    for (uint i = 0; i < FEW_VOTERS; i++) {
        if (i >= width)
            break;
        votes[i] = vote(voters, labels, min(i, voters->size - 1)) | -(uint)(i >= voters->size);
        uint same = 1;
#pragma unroll
        for (uint j = 0; j < i; j++)
            same += votes[j] == votes[i];
        best = max(best, standing(votes[i] == NO_LABEL ? 0 : same, votes[i]));
    }
    return ~(uint)best;
}

INLINE void take_own_label(uint vertex, global uint *labels) {
    labels[vertex] = vertex;
}
#include "clgraph/for_each.cl"

INLINE void count_few(uint vertex, global const arc_t *offsets, global const uint *targets,
                      global const arc_t *in_offsets, global const uint *sources,
                      global const uint *labels, global uint *new_labels) {
    const voters_t voters = voters_of(offsets, targets, in_offsets, sources, vertex);
    if (voters.size > FEW_VOTERS)
        return;
    const uint winner = voters.size == 0   ? NO_LABEL
                        : voters.size <= 4 ? winner_of_few(&voters, labels, 4)
                                           : winner_of_few(&voters, labels, FEW_VOTERS);
    new_labels[vertex] = winner == NO_LABEL ? labels[vertex] : winner;
}
#include "clgraph/for_each.cl"
