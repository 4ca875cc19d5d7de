// The CPU shape of the simple undirected view. A vertex's new row is the merge of its outgoing and
// incoming rows, without repeats or the vertex itself. NEW_ARC is the type of the new offsets.
#include "../csr.cl"

#define BOTH_WAYS                                                                                  \
    global const arc_t *offsets, global const uint *targets, global const arc_t *in_offsets,       \
        global const uint *sources, uint count, uint span

// Returns the size of the new row, and stores it unless `row` is null. It has few branches, since
// which row comes next is hard to predict.
INLINE uint merge_rows(BOTH_WAYS, size_t vertex, global uint *row) {
    size_t out = offsets[vertex], in = in_offsets[vertex];
    const size_t out_end = offsets[vertex + 1], in_end = in_offsets[vertex + 1];
    uint size = 0;
    while (out < out_end && in < in_end) {
        const uint target = targets[out], source = sources[in], least = min(target, source);
        if (row && least != vertex)
            row[size] = least;
        size += least != vertex, out += target <= source, in += source <= target;
    }
    global const uint *rest = out < out_end ? targets + out : sources + in;
#pragma nounroll
    for (size_t i = 0, end = out_end - out + in_end - in; i < end; i++) {
        if (row && rest[i] != vertex)
            row[size] = rest[i];
        size += rest[i] != vertex;
    }
    return size;
}

#define FOR_OWN_VERTICES(vertex)                                                                   \
    for (size_t vertex = get_global_id(0) * span, end = min(vertex + span, (size_t)count);         \
         vertex < end; vertex++)

SERIAL kernel void count_rows(BOTH_WAYS, global uint *degrees) {
    FOR_OWN_VERTICES (vertex)
        degrees[vertex] = merge_rows(offsets, targets, in_offsets, sources, count, span, vertex, 0);
}

SERIAL kernel void fill_rows(BOTH_WAYS, global const NEW_ARC *new_offsets,
                             global uint *new_targets) {
    FOR_OWN_VERTICES (vertex)
        merge_rows(offsets, targets, in_offsets, sources, count, span, vertex,
                   new_targets + new_offsets[vertex]);
}
