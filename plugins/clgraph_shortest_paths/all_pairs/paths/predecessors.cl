// Both kernels take `rows` rows of `count` distances, from the given sources.
#include "clgraph/value.cl"

#define NOBODY (-1)
#define BATCH_PARAMETERS                                                                           \
    global const long *offsets, global const int *ends, global const value_t *weights,             \
        global const int *sources, uint rows, uint count, global const value_t *distances,         \
        global int *predecessors

// Stores the choice, and tells whether it is sure to be part of a tree.
INLINE bool accept(global const value_t *row, global int *chosen, int source, int vertex,
                   int before) {
    const bool needs_one = vertex != source && row[vertex] < INFINITY;
    chosen[vertex] = needs_one ? before : NOBODY;
    return !needs_one || (before != NOBODY && row[before] < row[vertex]);
}

#ifdef SHAPE_CPU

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

// There is one work-item per cell. `offsets` and `ends` list the incoming edges.
GROUPED kernel void choose(PACED, BATCH_PARAMETERS, global int *doubtful, global value_t *unused) {
    const size_t cell = (size_t)GROUP_INDEX * GROUP + get_local_id(0);
    const size_t row = cell / count, vertex = cell % count;
    if (row >= rows)
        return;
    global const value_t *from = distances + row * count;
    value_t best = INFINITY;
    int before = NOBODY;
    for (long arc = offsets[vertex]; arc < offsets[vertex + 1] && best > from[vertex]; arc++) {
        const value_t offer = from[ends[arc]] + weights[arc];
        before = offer < best ? ends[arc] : before;
        best = LESSER(best, offer);
    }
    if (!accept(from, predecessors + row * count, sources[row], vertex, before))
        atomic_or(&doubtful[row], 1);
}

#endif

#define IN_TREE (-INFINITY)

// One work-item grows one row's tree, breadth first, along the outgoing edges that are tight: that
// make up the whole difference in distance. Where rounding leaves none, the nearest miss is taken.
SERIAL kernel void grow(PACED, BATCH_PARAMETERS, global int *queues, global value_t *slacks,
                        int exact) {
    const size_t start = (size_t)GROUP_INDEX * count;
    global const value_t *from = distances + start;
    global int *before = predecessors + start, *queue = queues + start;
    global value_t *slack = slacks + start;
    uint reachable = 0, head = 0, tail = 0;
    for (uint vertex = 0; vertex < count; vertex++) {
        before[vertex] = NOBODY;
        slack[vertex] = INFINITY;
        reachable += from[vertex] < INFINITY;
    }

    for (int next = sources[GROUP_INDEX]; next != NOBODY;) {
        slack[next] = IN_TREE;
        queue[tail++] = next;
        for (; head < tail && tail < reachable; head++) {
            const int vertex = queue[head];
            for (long arc = offsets[vertex]; arc < offsets[vertex + 1]; arc++) {
                const int neighbour = ends[arc];
                const value_t miss = from[vertex] + weights[arc] - from[neighbour];
                // A neighbour at INFINITY lies beyond a cutoff.
                if (!(miss < slack[neighbour]) || from[neighbour] == INFINITY)
                    continue;
                const value_t scale = fabs(from[vertex]) + fabs(weights[arc]);
                const bool tight = miss <= (exact ? 0 : 2 * VALUE_EPSILON * scale);
                before[neighbour] = vertex;
                slack[neighbour] = tight ? IN_TREE : miss;
                if (tight)
                    queue[tail++] = neighbour;
            }
        }
        next = NOBODY;
        value_t nearest = INFINITY;
        for (uint vertex = 0; vertex < count && tail < reachable; vertex++)
            if (slack[vertex] != IN_TREE && slack[vertex] < nearest)
                next = vertex, nearest = slack[vertex];
    }
}
