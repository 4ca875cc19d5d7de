// The CPU shape of `sum_by_key.cl`. Each core has a table with a sum per key, which is all zeros
// between vertices, and a list of the keys that it has touched. The last sum takes what is left
// out.
#pragma clgraph repeat
#include "../tickets.cl"

typedef struct {
    global SUM *sums;
    global uint *touched;
    size_t size;
    uint held_key; // One key may be held outside the table.
    SUM held_sum;
} OWN(table_t);

INLINE OWN(table_t) OWN(own_table)(uint key_count, global SUM *sums, global uint *touched) {
    const size_t start = get_global_id(0) * ((size_t)key_count + OPS_TABLE_PADDING);
    return (OWN(table_t)){sums + start, touched + start, 0, NO_KEY, 0};
}

INLINE void OWN(add)(OWN(table_t) * table, uint key, SUM amount) {
    const SUM held = table->sums[key];
    table->sums[key] = held + amount;
    table->touched[table->size] = key;
    table->size += (held == 0) & (amount != 0);
}

#ifdef FUNCTION_KEY_BEYOND
INLINE void OWN(collect)(ops_key_rows_t rows, uint vertex,
                         OWN(table_t) * table FUNCTION_PARAMETERS) {
    for (size_t arc = rows.offsets[vertex]; arc < rows.offsets[vertex + 1]; arc++) {
        const uint neighbour = rows.targets[arc];
        const SUM amount = OWN(amount)(vertex, neighbour, arc FUNCTION_ARGUMENTS);
        const size_t stop = rows.offsets[neighbour + 1];
        for (size_t last = rows.offsets[neighbour]; last < stop; last++) {
            const uint key =
                FUNCTION_KEY_BEYOND(vertex, rows.targets[last], last FUNCTION_ARGUMENTS);
            OWN(add)(table, min(key, rows.key_count), amount);
        }
    }
}
#else
INLINE void OWN(add_waiting)(ops_key_rows_t rows, OWN(table_t) * table, const uint *keys,
                             const SUM *amounts, size_t waiting) {
#pragma nounroll
    for (size_t i = 0; i < waiting; i++) {
#ifdef FUNCTION_AMOUNT_OF
        OWN(add)(table, min(keys[i], rows.key_count), amounts[i]);
#else
        OWN(add)(table, min(keys[i], rows.key_count), 1);
#endif
    }
}

// Many arcs often share a key, and their additions to the table would wait for each other. So one
// likely key is summed in a register, and the others wait in a list.
INLINE void OWN(collect)(ops_key_rows_t rows, uint vertex,
                         OWN(table_t) * table FUNCTION_PARAMETERS) {
    const ops_item_t middle = ops_item(rows, vertex, ops_item_count(rows, vertex) / 2);
    const uint likely = FUNCTION_KEY_OF(vertex, middle.neighbour, middle.arc FUNCTION_ARGUMENTS);
    uint keys[2 * OPS_KEY_BATCH];
    SUM amounts[2 * OPS_KEY_BATCH], likely_sum = 0, total = 0;
    size_t waiting = 0;
    for (uint second = 0; second <= (rows.more_offsets != 0); second++) {
        global const arc_t *offsets = second ? rows.more_offsets : rows.offsets;
        global const uint *targets = second ? rows.more_targets : rows.targets;
        const arc_t numbered_from = second ? rows.offsets[rows.count] : 0;
        for (size_t arc = offsets[vertex], end = offsets[vertex + 1]; arc < end;) {
#pragma nounroll
            for (const size_t stop = min(arc + OPS_KEY_BATCH, end); arc < stop; arc++) {
                const arc_t number = numbered_from + arc;
                const uint key = FUNCTION_KEY_OF(vertex, targets[arc], number FUNCTION_ARGUMENTS);
                const SUM amount = OWN(amount)(vertex, targets[arc], number FUNCTION_ARGUMENTS);
                keys[waiting] = key;
#ifdef FUNCTION_AMOUNT_OF
                amounts[waiting] = amount;
#endif
                waiting += key != likely;
                likely_sum += key == likely ? amount : 0;
                total += amount;
            }
            if (waiting >= OPS_KEY_BATCH) {
                OWN(add_waiting)(rows, table, keys, amounts, waiting);
                waiting = 0;
            }
        }
    }
#ifndef FUNCTION_RANK_OF
    // A key that has more than half of the total is the best.
    if (rows.keep == 1 && likely < rows.key_count && likely_sum > total - likely_sum)
        waiting = 0;
#endif
    OWN(add_waiting)(rows, table, keys, amounts, waiting);
    table->held_key = likely, table->held_sum = likely_sum;
}
#endif

// Returns the table's best key, and empties the table.
INLINE OWN(entry_t)
    OWN(take_best)(ops_key_rows_t rows, uint vertex, OWN(table_t) table FUNCTION_PARAMETERS) {
    OWN(entry_t) best = OWN(no_entry)();
    best = OWN(better)(rows, vertex, best, table.held_key, table.held_sum FUNCTION_ARGUMENTS);
#pragma nounroll
    for (size_t i = 0; i < table.size; i++) {
        const uint key = table.touched[i];
        best = OWN(better)(rows, vertex, best, key, table.sums[key] FUNCTION_ARGUMENTS);
        table.sums[key] = 0;
    }
    return best;
}

INLINE OWN(entry_t) OWN(listed)(uint vertex, OWN(table_t) table, size_t i FUNCTION_PARAMETERS) {
    return OWN(entry)(vertex, table.touched[i], table.sums[table.touched[i]] FUNCTION_ARGUMENTS);
}

// The first `size` touched keys form a heap with the worst on top. This puts the entry at `place`
// or below it.
INLINE void OWN(sink)(uint vertex, OWN(table_t) table, size_t size, size_t place,
                      OWN(entry_t) entry FUNCTION_PARAMETERS) {
    for (size_t child; (child = 2 * place + 1) < size; place = child) {
        const OWN(entry_t) left = OWN(listed)(vertex, table, child FUNCTION_ARGUMENTS);
        const OWN(entry_t) right =
            OWN(listed)(vertex, table, min(child + 1, size - 1) FUNCTION_ARGUMENTS);
        const bool right_is_worse = OWN(precedes)(left, right FUNCTION_ARGUMENTS);
        if (!OWN(precedes)(entry, right_is_worse ? right : left FUNCTION_ARGUMENTS))
            break;
        child += right_is_worse;
        table.touched[place] = table.touched[child];
    }
    table.touched[place] = entry.key;
}

// Hands over the table's best keys, and empties the table.
INLINE void OWN(hand_over_several)(ops_key_rows_t rows, uint vertex,
                                   OWN(table_t) table FUNCTION_PARAMETERS) {
    OWN(add)(&table, min(table.held_key, rows.key_count), table.held_sum);
    size_t size = 0, next = 0;
    for (; next < table.size && size < rows.keep; next++) {
        table.touched[size] = table.touched[next];
        size += table.touched[size] < rows.key_count;
    }
    for (size_t place = size / 2; place-- > 0;)
        OWN(sink)(vertex, table, size, place,
                  OWN(listed)(vertex, table, place FUNCTION_ARGUMENTS) FUNCTION_ARGUMENTS);
    while (next < table.size) {
        const OWN(entry_t) worst = OWN(listed)(vertex, table, 0 FUNCTION_ARGUMENTS);
        for (; next < table.size; next++) {
            const uint key = table.touched[next];
            if (key < rows.key_count &&
                OWN(precedes)(OWN(listed)(vertex, table, next FUNCTION_ARGUMENTS),
                              worst FUNCTION_ARGUMENTS))
                break;
            table.sums[key] = 0;
        }
        if (next < table.size) {
            table.sums[worst.key] = 0;
            OWN(sink)(vertex, table, size, 0,
                      OWN(listed)(vertex, table, next++ FUNCTION_ARGUMENTS) FUNCTION_ARGUMENTS);
        }
    }
    table.sums[rows.key_count] = 0;
    if (size < rows.keep)
        FUNCTION(vertex, size, NO_KEY, 0 FUNCTION_ARGUMENTS);
    while (size-- > 0) {
        const uint key = table.touched[0];
        OWN(sink)(vertex, table, size, 0,
                  OWN(listed)(vertex, table, size FUNCTION_ARGUMENTS) FUNCTION_ARGUMENTS);
        FUNCTION(vertex, size, key, table.sums[key] FUNCTION_ARGUMENTS);
        table.sums[key] = 0;
    }
}

// Fetches the rows of the vertices that are `distance` times one, two and three places further on.
// The author's function gets four arcs of the nearest, which are `stride` apart.
INLINE void OWN(look_ahead)(ops_key_rows_t rows, const uint *listed, size_t i, size_t size,
                            uint distance, uint stride FUNCTION_PARAMETERS) {
#ifdef FUNCTION_FETCH_AHEAD
    PREFETCH(&rows.offsets[listed[min(i + 3 * distance, size - 1)]]);
    global const uint *row = &rows.targets[rows.offsets[listed[min(i + 2 * distance, size - 1)]]];
    for (uint first = 0; first < 4 * stride; first += 16)
        PREFETCH(row + first);
    const uint soon = listed[min(i + distance, size - 1)], degree = degree_of(rows.offsets, soon);
    if (degree == 0 || (stride == 1 && rows.count <= OPS_CACHED_KEYS))
        return;
#pragma unroll
    for (uint step = 0; step < 4; step++) {
        const arc_t arc = rows.offsets[soon] + min(step * stride, degree - 1);
        FUNCTION_FETCH_AHEAD(soon, rows.targets[arc], arc FUNCTION_ARGUMENTS);
    }
#endif
}

INLINE void OWN(finish_with_table)(ops_key_rows_t rows, const uint *listed, size_t size,
                                   OWN(table_t) table FUNCTION_PARAMETERS) {
    for (size_t i = 0; i < size; i++) {
        const uint vertex = listed[i];
        OWN(look_ahead)(rows, listed, i, size, 1, 16 FUNCTION_ARGUMENTS);
        table.size = 0;
        OWN(collect)(rows, vertex, &table FUNCTION_ARGUMENTS);
        if (rows.keep > 1) {
            OWN(hand_over_several)(rows, vertex, table FUNCTION_ARGUMENTS);
            continue;
        }
        const OWN(entry_t) best = OWN(take_best)(rows, vertex, table FUNCTION_ARGUMENTS);
        FUNCTION(vertex, 0, best.key, best.sum FUNCTION_ARGUMENTS);
    }
}

// Returns how many of the listed vertices are wanted, and moves those to the front.
INLINE size_t OWN(keep_wanted)(uint *listed, size_t size FUNCTION_PARAMETERS) {
#ifdef FUNCTION_WANTS
    size_t wanted = 0;
    for (size_t i = 0; i < size; i++) {
        const uint vertex = listed[wanted] = listed[i];
        wanted += FUNCTION_WANTS(vertex FUNCTION_ARGUMENTS);
    }
    return wanted;
#else
    return size;
#endif
}

// The vertices that need the table are done last, so that each loop runs one kind of code.
INLINE void OWN(sum_listed)(ops_key_rows_t rows, uint *listed, size_t size,
                            OWN(table_t) table FUNCTION_PARAMETERS) {
    const uint few = rows.walks_before || rows.keep > 1 ? 0 : OPS_FEW_KEYS;
    size_t many = 0;
    for (size_t i = 0; i < size; i++) {
        const uint vertex = listed[i];
        OWN(look_ahead)(rows, listed, i, size, 4, 1 FUNCTION_ARGUMENTS);
        if (ops_item_count(rows, vertex) > few)
            listed[many++] = vertex;
        else
            OWN(finish_without_table)(rows, vertex FUNCTION_ARGUMENTS);
    }
    OWN(finish_with_table)(rows, listed, many, table FUNCTION_ARGUMENTS);
}

// Tells the compiler which pointers are null.
INLINE ops_key_rows_t OWN(rows)(ops_key_rows_t rows, bool has_more) {
#ifdef FUNCTION_KEY_OF
    rows.walks_before = 0;
#endif
    rows.more_offsets = has_more ? rows.more_offsets : 0;
    return rows;
}

#ifdef FUNCTION_COMMIT_TURN
#include "key_turns_cpu.cl"
#else
// The tasks have equal numbers of items plus vertices, as far as whole vertices allow.
SERIAL kernel void OWN(sum_by_key)(OPS_KEY_PARAMETERS, ulong task_size, uint first_task, uint tasks,
                                   global uint *tickets, global SUM *restrict sums,
                                   global uint *restrict touched FUNCTION_PARAMETERS) {
    const OWN(table_t) table = OWN(own_table)(key_count, sums, touched);
    const ops_key_rows_t rows = OPS_KEY_ROWS;
    for (uint task; next_task(tickets, tasks, &task);) {
        const size_t end = ops_vertex_at(rows, (first_task + task + 1) * task_size);
        for (size_t first = ops_vertex_at(rows, (first_task + task) * task_size); first < end;
             first += OPS_KEY_BATCH) {
            uint listed[OPS_KEY_BATCH];
            size_t size = min((size_t)OPS_KEY_BATCH, end - first);
            for (uint i = 0; i < OPS_KEY_BATCH; i++)
                listed[i] = first + i;
            size = OWN(keep_wanted)(listed, size FUNCTION_ARGUMENTS);
#ifdef FUNCTION_KEY_OF
            if (more_offsets) { // The usual case gets a copy of the loops that has one row.
                OWN(sum_listed)(OWN(rows)(rows, true), listed, size, table FUNCTION_ARGUMENTS);
                continue;
            }
#endif
            OWN(sum_listed)(OWN(rows)(rows, false), listed, size, table FUNCTION_ARGUMENTS);
        }
    }
}
#endif
