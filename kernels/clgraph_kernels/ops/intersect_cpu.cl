// The CPU shape of `intersect_rows.cl`. The pairs that have a long row are grouped by it. A core
// marks that row in a table once, and then each arc of a shorter row takes one read: Chiba and
// Nishizeki, "Arboricity and subgraph listing algorithms" (SIAM Journal on Computing, 1985).
#pragma clgraph repeat
#include "../bitset.cl"
#include "../tickets.cl"

// Both rows are short. `arcs` is the number of all the graph's arcs.
INLINE TERM OWN(compare_rows)(global const uint *targets, ulong arcs,
                              ops_pair_t pair FUNCTION_PARAMETERS) {
    if ((pair.shorter_size == 0) | (pair.longer_start + OPS_SHORT_ROW > arcs))
        return OWN(search)(targets, pair, 0, pair.shorter_size, 1 FUNCTION_ARGUMENTS);
    TERM total = 0;
    for (uint bits = ops_short_matches(targets, pair); bits; bits &= bits - 1) {
        const arc_t arc = pair.longer_start + lowest_bit(bits);
        const arc_t twin = ops_search(targets, pair.shorter_start, pair.shorter_size, targets[arc]);
        total += OWN(term)(pair, targets[arc], twin, arc FUNCTION_ARGUMENTS);
    }
    return total;
}

INLINE TERM OWN(read_marks)(global const uint *targets, ops_marks_t *marks,
                            ops_pair_t pair FUNCTION_PARAMETERS) {
    if (!ops_mark_row(marks, targets, pair))
        return OWN(search)(targets, pair, 0, pair.shorter_size, 1 FUNCTION_ARGUMENTS);
    global const uint *row = targets + pair.shorter_start;
    TERM total = 0;
    for (size_t i = 0; i < pair.shorter_size; i++) {
        const arc_t mark = marks->arcs[row[i]];
        if (mark - pair.longer_start < pair.longer_size)
            total += OWN(term)(pair, row[i], pair.shorter_start + i, mark FUNCTION_ARGUMENTS);
    }
    return total;
}

SERIAL kernel void OWN(intersect_short)(OPS_PAIR_PARAMETERS, uint count, ulong arcs, ulong size,
                                        uint span, global TERM *results, global uchar *is_long,
                                        global uint *fault FUNCTION_PARAMETERS) {
    const size_t start = get_global_id(0) * span, stop = min(start + span, (size_t)size);
    for (size_t index = start; index < stop; index++) {
        if (ops_is_faulty(pairs, count, index, is_long, fault))
            continue;
        const ops_pair_t pair = ops_pair(offsets, pairs, index);
        const bool fits = pair.longer_size <= OPS_SHORT_ROW;
        results[index] = fits ? OWN(compare_rows)(targets, arcs, pair FUNCTION_ARGUMENTS) : 0;
        is_long[index] = !fits;
    }
}

// `keys` gets the vertex that has the longer row, for each listed pair.
SERIAL kernel void OWN(describe_long)(OPS_PAIR_PARAMETERS, global const uint *listed, uint size,
                                      uint span, global uint *keys) {
    const size_t start = get_global_id(0) * span, stop = min(start + span, (size_t)size);
    for (size_t i = start; i < stop; i++)
        keys[i] = ops_pair(offsets, pairs, listed[i]).longer;
}

// Task t has `span` of the listed pairs.
SERIAL kernel void OWN(intersect_long)(OPS_PAIR_PARAMETERS, global const uint *listed, uint size,
                                       OPS_MARK_PARAMETERS,
                                       global TERM *results FUNCTION_PARAMETERS) {
    ops_marks_t marks = ops_own_marks(count, all_marks, are_cleared);
    for (uint task; next_task(tickets, tasks, &task);) {
        const size_t start = (size_t)(first_task + task) * span;
        for (size_t i = start, stop = min(start + span, (size_t)size); i < stop; i++) {
            if (i + 12 < size) {
                PREFETCH(&pairs[2 * (size_t)listed[i + 12]]);
                PREFETCH(&targets[ops_pair(offsets, pairs, listed[i + 4]).shorter_start]);
            }
            const ops_pair_t pair = ops_pair(offsets, pairs, listed[i]);
            results[listed[i]] = OWN(read_marks)(targets, &marks, pair FUNCTION_ARGUMENTS);
        }
    }
}

// The pairs are the graph's own edges, which its rows have grouped already. Task t has `span` arcs.
// The edges that leave vertex v upward are numbered from edge_offsets[v].
SERIAL kernel void OWN(intersect_edges)(global const arc_t *offsets, global const uint *targets,
                                        global const arc_t *edge_offsets, OPS_MARK_PARAMETERS,
                                        global TERM *results FUNCTION_PARAMETERS) {
    ops_marks_t marks = ops_own_marks(count, all_marks, are_cleared);
    const size_t arcs = offsets[count];
    uint sources[OPS_ROW_BATCH], owned[OPS_ROW_BATCH];
    for (uint task; next_task(tickets, tasks, &task);) {
        const size_t start = (size_t)(first_task + task) * span, stop = min(start + span, arcs);
        uint row = ops_row_of(offsets, 0, count - 1, start);
        for (size_t first = start; first < stop; first += OPS_ROW_BATCH) {
            const size_t listed = min((size_t)OPS_ROW_BATCH, stop - first);
            row = ops_list_rows(offsets, row, first, listed, sources);
            size_t size = 0;
            for (size_t i = 0; i < listed; i++) {
                owned[size] = i;
                size += ops_owns_edge(offsets, sources[i], targets[first + i]);
            }
            for (size_t i = 0; i < size; i++) {
                PREFETCH(&targets[offsets[targets[first + owned[min(i + 6, size - 1)]]]]);
                const arc_t arc = first + owned[i];
                const ops_pair_t pair =
                    ops_edge_pair(offsets, targets, edge_offsets, sources[owned[i]], arc);
                results[pair.index] =
                    pair.longer_size <= OPS_SHORT_ROW
                        ? OWN(compare_rows)(targets, arcs, pair FUNCTION_ARGUMENTS)
                        : OWN(read_marks)(targets, &marks, pair FUNCTION_ARGUMENTS);
            }
        }
    }
}
