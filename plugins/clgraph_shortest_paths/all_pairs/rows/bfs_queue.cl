// One work-item searches from one source. Its row of distances is also its visited set.
#include "cells.cl"
#include "clgraph/csr.cl"

#define UNFINISHED 0
#define DEEPEST 1

// The current level is the part of the queue from `head` to `level_end`. All zeros is the start.
typedef struct {
    uint head, level_end, tail, level;
} search_t;

// A work-item pauses after `budget` edges, so that no launch runs long on a GPU.
DIVERGENT kernel void search(global const arc_t *offsets, global const uint *targets, uint count,
                             global const uint *sources, uint rows, uint budget, uint last_level,
                             global search_t *searches, global uint *queues,
                             global cell_t *distances, global int *predecessors,
                             global uint *report) {
    const size_t row = get_global_id(0);
    if (row >= rows)
        return;
    global uint *queue = queues + row * count;
    global cell_t *distance = distances + row * count;
    global int *before = predecessors ? predecessors + row * count : 0;
    search_t at = searches[row];
    if (at.tail == 0) {
        for (size_t vertex = 0; vertex < count; vertex++)
            distance[vertex] = UNREACHED;
        for (size_t vertex = 0; before && vertex < count; vertex++)
            before[vertex] = -1;
        queue[0] = sources[row], distance[sources[row]] = 0;
        at.level_end = at.tail = 1;
    }

#define VISIT(arc)                                                                                 \
    if (distance[targets[arc]] == UNREACHED) {                                                     \
        distance[targets[arc]] = at.level + 1;                                                     \
        queue[at.tail++] = targets[arc];                                                           \
        if (before)                                                                                \
            before[targets[arc]] = vertex;                                                         \
    }

    // At the last level that the type holds, finding one more vertex is the overflow.
    for (ulong spent = 0; at.head < at.tail && at.tail < count && spent < budget; at.head++) {
        if (at.head == at.level_end)
            at.level++, at.level_end = at.tail;
        if (at.level == last_level) {
            at.head = at.tail;
            break;
        }
        const uint vertex = queue[at.head];
#ifdef SHAPE_CPU
        PREFETCH(&offsets[queue[min(at.head + 16, at.tail - 1)]]);
        PREFETCH(&targets[offsets[queue[min(at.head + 8, at.tail - 1)]]]);
#endif
        size_t arc = offsets[vertex];
        const size_t end = offsets[vertex + 1];
        spent += end - arc + 1;
#pragma nounroll
        for (; arc + UNROLL <= end; arc += UNROLL)
#pragma unroll
            for (uint i = 0; i < UNROLL; i++)
                VISIT(arc + i)
#pragma nounroll
        for (; UNROLL > 1 && arc < end; arc++)
            VISIT(arc)
        if (at.level + 1 == TOO_DEEP && at.tail > at.level_end)
            budget = 0;
    }
    searches[row] = at;
    atomic_max(&report[DEEPEST], at.level + (at.tail > at.level_end));
    if (at.head < at.tail && at.tail < count)
        atomic_or(&report[UNFINISHED], 1);
}
