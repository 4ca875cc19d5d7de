// The GPU shape of the simple undirected view, with one work-item per arc. An outgoing arc is kept
// unless it is a loop, and an incoming one unless there is an outgoing arc to the same vertex. An
// arc's new place is the number of kept arcs of both kinds before it, which two scans give.
// NEW_ARC is the type of the new offsets.
#include "rows.cl"

#define BOTH_WAYS                                                                                  \
    global const arc_t *offsets, global const uint *targets, global const arc_t *in_offsets,       \
        global const uint *sources, uint count

kernel void mark_arcs(BOTH_WAYS, global uchar *out_kept, global uchar *in_kept) {
    const size_t arc = get_global_id(0);
    if (arc >= offsets[count])
        return;
    out_kept[arc] = targets[arc] != ops_row_of(offsets, 0, count - 1, arc);
    const uint vertex = ops_row_of(in_offsets, 0, count - 1, arc);
    const arc_t twin = ops_find_arc(offsets, targets, vertex, sources[arc]);
    in_kept[arc] = twin == offsets[vertex + 1] || targets[twin] != sources[arc];
}

kernel void place_rows(BOTH_WAYS, global const NEW_ARC *out_before, global const NEW_ARC *in_before,
                       global NEW_ARC *new_offsets) {
    const size_t vertex = get_global_id(0);
    if (vertex <= count)
        new_offsets[vertex] = out_before[offsets[vertex]] + in_before[in_offsets[vertex]];
}

// It is launched once for the outgoing arcs, and once with the two kinds swapped.
kernel void place_arcs(BOTH_WAYS, global const NEW_ARC *out_before, global const NEW_ARC *in_before,
                       global uint *new_targets) {
    const size_t arc = get_global_id(0);
    if (arc >= offsets[count] || out_before[arc] == out_before[arc + 1])
        return;
    const uint vertex = ops_row_of(offsets, 0, count - 1, arc);
    const arc_t other = ops_find_arc(in_offsets, sources, vertex, targets[arc]);
    new_targets[out_before[arc] + in_before[other]] = targets[arc];
}
