#include "batch.cl"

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
                const bool tight = miss <= rounding_at(from[vertex], weights[arc], exact);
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
