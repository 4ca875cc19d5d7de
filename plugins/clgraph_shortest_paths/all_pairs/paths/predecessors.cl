// Chooses each cell's predecessor, and flags the rows in which those may not form a tree.
#include "batch.cl"

// Stores the choice, and tells whether it is sure to be part of a tree.
INLINE bool accept(global const value_t *row, global int *chosen, int source, int vertex,
                   int before) {
    const bool needs_one = vertex != source && row[vertex] < NO_PATH;
    chosen[vertex] = needs_one ? before : NOBODY;
    return !needs_one || (before != NOBODY && row[before] < row[vertex]);
}

#if defined(SHAPE_CPU) && !INTEGERS

#if FP64
#define INDEX long
#else
#define INDEX int
#endif
typedef JOIN(INDEX, LANES) indices_t;
// After this many edges, check whether every lane has its answer.
#define ROUND 32

// Takes LANES rows at a time, transposed so that one vector holds a vertex's distance from each
// source. `offsets` and `ends` list the incoming edges.
SERIAL kernel void choose(PACED, BATCH_PARAMETERS, global int *doubtful, global value_t *strips) {
    const size_t first = (size_t)GROUP_INDEX * LANES;
    const uint lanes = min(rows - (uint)first, (uint)LANES);
    global value_t *strip = strips + first * count;
    for (size_t vertex = 0; vertex < count; vertex++)
        for (uint lane = 0; lane < LANES; lane++)
            strip[vertex * LANES + lane] =
                distances[(first + min(lane, lanes - 1)) * count + vertex];

    for (size_t vertex = 0; vertex < count; vertex++) {
        const vector_t goal = load_vector(strip + vertex * LANES);
        vector_t best = INFINITY;
        indices_t before = NOBODY;
        for (long arc = offsets[vertex], end = offsets[vertex + 1];
             arc < end && any(best > goal);) {
            for (const long pause = min(arc + ROUND, end); arc < pause; arc++) {
                const vector_t offer =
                    load_vector(strip + (size_t)ends[arc] * LANES) + weights[arc];
                before = offer < best ? (indices_t)ends[arc] : before;
                best = LESSER(best, offer);
            }
        }
        INDEX choices[LANES];
        JOIN(vstore, LANES)(before, 0, choices);
        for (size_t row = first; row < first + lanes; row++)
            if (!accept(distances + row * count, predecessors + row * count, sources[row], vertex,
                        choices[row - first]))
                doubtful[row] = 1;
    }
}

#else

// A work-item gives up after this many edges. Its row is then grown, which shares hubs out.
#define MOST_ARCS 512

// There is one work-item per cell. `offsets` and `ends` list the incoming edges.
GROUPED kernel void choose(PACED, BATCH_PARAMETERS, global int *doubtful, global value_t *strips) {
    const size_t cell = (size_t)GROUP_INDEX * GROUP + get_local_id(0);
    const size_t row = cell / count, vertex = cell % count;
    if (row >= rows)
        return;
    global const value_t *from = distances + row * count;
    const value_t goal = vertex == sources[row] ? NO_PATH : from[vertex];
    const long end = offsets[vertex + 1], pause = min(offsets[vertex] + MOST_ARCS, end);
    value_t best = NO_PATH;
    int before = NOBODY;
    for (long arc = offsets[vertex]; arc < pause && best > goal; arc++) {
        const value_t offer = from[ends[arc]] + weights[arc];
        before = offer < best ? ends[arc] : before;
        best = offer < best ? offer : best;
    }
    const bool gave_up = pause < end && best > goal;
    if (!accept(from, predecessors + row * count, sources[row], vertex, before) || gave_up)
        atomic_or(&doubtful[row], 1);
}

#endif
