// The CPU shape of the simple undirected view. A vertex's new row is the merge of its outgoing and
// incoming rows, without repeats or the vertex itself. NEW_ARC is the type of the new offsets.
#include "../csr.cl"

#define BOTH_WAYS                                                                                  \
    global const arc_t *offsets, global const uint *targets, global const arc_t *in_offsets,       \
        global const uint *sources, uint count, uint span

// Adds a neighbour to the new row, unless it is the vertex itself. Returns the row's new size.
INLINE uint add(global uint *row, uint size, uint neighbour, uint vertex) {
    if (row && neighbour != vertex)
        row[size] = neighbour;
    return size + (neighbour != vertex);
}

// Returns the size of the new row, and stores it unless `row` is null.
INLINE uint merge_rows(BOTH_WAYS, size_t vertex, global uint *row) {
    const bool more_out = degree_of(offsets, vertex) > degree_of(in_offsets, vertex);
    global const uint *out = targets + offsets[vertex], *out_end = targets + offsets[vertex + 1];
    global const uint *in = sources + in_offsets[vertex],
                      *in_end = sources + in_offsets[vertex + 1];
    global const uint *many = more_out ? out : in, *many_end = more_out ? out_end : in_end;
    global const uint *few = more_out ? in : out, *few_end = more_out ? in_end : out_end;
    uint size = 0;
    if (many_end - many < 3 * (few_end - few)) {
        // Which row comes next is unpredictable, so the choice takes no branch.
        while (many < many_end && few < few_end) {
            const uint one = *many, other = *few;
            size = add(row, size, min(one, other), vertex);
            many += one <= other, few += other <= one;
        }
    }
    // Otherwise the longer row comes in runs, which a plain loop passes faster.
    for (; few < few_end; few++) {
        for (; many < many_end && *many < *few; many++)
            size = add(row, size, *many, vertex);
        many += many < many_end && *many == *few;
        size = add(row, size, *few, vertex);
    }
#pragma nounroll
    for (; many < many_end; many++)
        size = add(row, size, *many, vertex);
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
