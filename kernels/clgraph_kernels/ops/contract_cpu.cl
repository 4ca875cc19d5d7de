// Contracting a graph with no sort. A core gathers one new row at a time, from the rows of the
// vertices that have its label, and finds repeats in a table with an entry per label. The first
// pass counts the new arcs, and the second writes them. WEIGHT is an integer type.
#include "../csr.cl"
#include "../tickets.cl"

#define AHEAD 4
#define CACHED_VERTICES 65536
#define BATCH 512

// The members of label i are members[starts[i]] up to members[starts[i + 1]]. A task has the labels
// whose first members are among `span` consecutive ones.
#define CONTRACTION                                                                                \
    global const arc_t *offsets, global const uint *targets, global const uint *labels,            \
        uint count, global const uint *starts, global const uint *members, uint span, uint tasks,  \
        global uint *tickets, global uint *tables

INLINE uint first_label(global const uint *starts, uint count, ulong member) {
    uint low = 0, high = count;
    while (low < high) {
        const uint middle = low + (high - low) / 2;
        if (starts[middle] < member)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

INLINE void fetch_ahead(global const arc_t *offsets, global const uint *targets,
                        global const uint *labels, global const uint *members, size_t i,
                        size_t size) {
    if (i + 3 * AHEAD >= size)
        return;
    PREFETCH(&offsets[members[i + 3 * AHEAD]]);
    PREFETCH(&targets[offsets[members[i + 2 * AHEAD]]]);
    const uint soon = members[i + AHEAD], degree = degree_of(offsets, soon);
    if (size > CACHED_VERTICES && degree > 0)
#pragma unroll
        for (uint arc = 0; arc < 4; arc++)
            PREFETCH(&labels[targets[offsets[soon] + min(arc, degree - 1)]]);
}

// An entry holds the last row that met its label. The tables start as -1.
SERIAL kernel void count_new_arcs(CONTRACTION, global uint *sizes) {
    global uint *table = tables + get_global_id(0) * count;
    for (uint task; next_task(tickets, tasks, &task);) {
        const uint end = first_label(starts, count, (task + 1ul) * span);
        for (uint row = first_label(starts, count, (ulong)task * span); row < end; row++) {
            uint size = 0;
            table[row] = row;
            for (size_t i = starts[row]; i < starts[row + 1]; i++) {
                fetch_ahead(offsets, targets, labels, members, i, starts[count]);
                const size_t stop = offsets[members[i] + 1];
#pragma nounroll
                for (size_t arc = offsets[members[i]]; arc < stop; arc++) {
                    const uint label = labels[targets[arc]];
                    size += table[label] != row;
                    table[label] = row;
                }
            }
            sizes[row] = size;
        }
    }
}

typedef struct {
    uint start, size;
} row_t;

// The new weights start as zeros.
INLINE void add_arcs(row_t *row, const uint *ends, const WEIGHT *amounts, size_t size,
                     global uint *table, global uint *new_targets, global WEIGHT *new_weights) {
#pragma nounroll
    for (size_t i = 0; i < size; i++) {
        const uint place = min(table[ends[i]] - row->start, row->size);
        const uint arc = table[ends[i]] = row->start + place;
        row->size += place == row->size;
        new_targets[arc] = ends[i];
        new_weights[arc] += amounts[i];
    }
}

// An entry holds the new arc that leads to its label. One that is left from another row lies
// outside this one. The arcs that leave the label are listed first, which takes no branch.
SERIAL kernel void write_new_arcs(CONTRACTION, global const WEIGHT *weights,
                                  global const arc_t *new_offsets, global uint *new_targets,
                                  global WEIGHT *new_weights) {
    global uint *table = tables + get_global_id(0) * count;
    uint ends[2 * BATCH];
    WEIGHT amounts[2 * BATCH];
    for (uint task; next_task(tickets, tasks, &task);) {
        const uint end = first_label(starts, count, (task + 1ul) * span);
        for (uint row = first_label(starts, count, (ulong)task * span); row < end; row++) {
            row_t new_row = {new_offsets[row], 0};
            size_t waiting = 0;
            for (size_t i = starts[row]; i < starts[row + 1]; i++) {
                fetch_ahead(offsets, targets, labels, members, i, starts[count]);
                for (size_t arc = offsets[members[i]], last = offsets[members[i] + 1];
                     arc < last;) {
#pragma nounroll
                    for (const size_t stop = min(arc + BATCH, last); arc < stop; arc++) {
                        const uint label = ends[waiting] = labels[targets[arc]];
                        amounts[waiting] = weights ? weights[arc] : 1;
                        waiting += label != row;
                    }
                    if (waiting >= BATCH) {
                        add_arcs(&new_row, ends, amounts, waiting, table, new_targets, new_weights);
                        waiting = 0;
                    }
                }
            }
            add_arcs(&new_row, ends, amounts, waiting, table, new_targets, new_weights);
        }
    }
}
