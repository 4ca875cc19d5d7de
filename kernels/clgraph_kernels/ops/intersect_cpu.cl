// The CPU shape of `intersect_rows.cl`. The pairs that have a long row are grouped by it. A core
// marks that row in a table once, and then each arc of a shorter row takes one read: Chiba and
// Nishizeki, "Arboricity and subgraph listing algorithms" (SIAM Journal on Computing, 1985).
#pragma clgraph repeat
#include "../bitset.cl"
#include "../tickets.cl"

SERIAL kernel void OWN(intersect_short)(OPS_PAIR_PARAMETERS, uint count, ulong arcs, ulong size,
                                        uint span, global TERM *results, global uchar *is_long,
                                        global uint *fault FUNCTION_PARAMETERS) {
    const size_t start = get_global_id(0) * span, stop = min(start + span, (size_t)size);
    for (size_t index = start; index < stop; index++) {
        if (ops_is_faulty(pairs, count, index, is_long, fault))
            continue;
        const ops_pair_t pair = ops_pair(offsets, pairs, index);
        const bool fits = pair.longer_size <= OPS_SHORT_ROW;
        TERM total = 0;
        if (fits & (pair.shorter_size > 0) & (pair.longer_start + OPS_SHORT_ROW <= arcs)) {
            for (uint bits = ops_short_matches(targets, pair); bits; bits &= bits - 1) {
                const arc_t arc = pair.longer_start + lowest_bit(bits);
                const arc_t twin =
                    ops_search(targets, pair.shorter_start, pair.shorter_size, targets[arc]);
                total += OWN(term)(pair, targets[arc], twin, arc FUNCTION_ARGUMENTS);
            }
        } else if (fits) {
            total = OWN(search)(targets, pair, 0, pair.shorter_size, 1 FUNCTION_ARGUMENTS);
        }
        results[index] = total;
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

// A mark is the arc that leads to a vertex. One that is left from another row lies outside this
// one, so the table is never cleared.
INLINE TERM OWN(read_marks)(global const uint *targets, global const arc_t *marks,
                            ops_pair_t pair FUNCTION_PARAMETERS) {
    global const uint *row = targets + pair.shorter_start;
    TERM total = 0;
    for (size_t i = 0; i < pair.shorter_size; i++) {
        const arc_t mark = marks[row[i]];
        if (mark - pair.longer_start < pair.longer_size)
            total += OWN(term)(pair, row[i], pair.shorter_start + i, mark FUNCTION_ARGUMENTS);
    }
    return total;
}

// Task t has `span` of the listed pairs. Each core has `count` marks, which start as -1.
SERIAL kernel void OWN(intersect_long)(OPS_PAIR_PARAMETERS, uint count, global const uint *listed,
                                       uint size, uint span, uint first_task, uint tasks,
                                       global uint *tickets, global arc_t *all_marks,
                                       global TERM *results FUNCTION_PARAMETERS) {
    global arc_t *marks = all_marks + get_global_id(0) * count;
    uint marked = UINT_MAX, searched = UINT_MAX;
    ulong steps = 0;
    for (uint task; next_task(tickets, tasks, &task);) {
        const size_t start = (size_t)(first_task + task) * span;
        for (size_t i = start, stop = min(start + span, (size_t)size); i < stop; i++) {
            if (i + 12 < size) {
                PREFETCH(&pairs[2 * (size_t)listed[i + 12]]);
                PREFETCH(&targets[ops_pair(offsets, pairs, listed[i + 4]).shorter_start]);
            }
            const ops_pair_t pair = ops_pair(offsets, pairs, listed[i]);
            if (pair.longer != marked) {
                // A row is marked once the searches in it would have cost as much.
                steps = (pair.longer == searched ? steps : 0) + 16 * (ulong)pair.shorter_size;
                searched = pair.longer;
                if (steps < pair.longer_size) {
                    results[listed[i]] =
                        OWN(search)(targets, pair, 0, pair.shorter_size, 1 FUNCTION_ARGUMENTS);
                    continue;
                }
                for (size_t arc = pair.longer_start, end = arc + pair.longer_size; arc < end; arc++)
                    marks[targets[arc]] = arc;
                marked = pair.longer;
            }
            results[listed[i]] = OWN(read_marks)(targets, marks, pair FUNCTION_ARGUMENTS);
        }
    }
}
