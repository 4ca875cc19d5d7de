// Tarjan's depth-first search over the open vertices, whose parts start at 0.
//
// A visited vertex waits on a stack. Its part is the lowest place on that stack, counted from 1,
// that it is known to reach. Closed parts are higher than any place, so an edge needs one read.
#include "clgraph/csr.cl"
#include "parts.cl"

// These follow _STATE in tarjan.py.
typedef struct {
    uint next_root, depth, waiting;
    uint closing, first; // The size of a component that is left to the host, and its name.
} search_t;

// One vertex on the search's path: its place on the stack, and how many of its edges are done.
typedef struct {
    uint place, followed;
} frame_t;

// Closes the vertices from a place to the top of the stack, and names them by the first of them.
INLINE void close_component(global uint *parts, global const uint *stack, uint place, uint top) {
    uint first = stack[place];
#pragma nounroll
    for (uint i = place + 1; i < top; i++)
        first = min(first, stack[i]);
#pragma nounroll
    for (uint i = place; i < top; i++)
        parts[stack[i]] = CLOSED | first;
}

// Goes on for about `budget` edges and vertices. It is done when `next_root` is `count`. It
// stops at a component larger than `budget`, which lies just above the stack's top.
SERIAL kernel void search(uint count, global const arc_t *offsets, global const uint *targets,
                          global uint *parts, global uint *stack, global frame_t *path, long budget,
                          global search_t *state) {
    uint root = state->next_root, depth = state->depth, waiting = state->waiting;
    uint closing = 0;
    for (const long whole_budget = budget; root < count && budget > 0; budget--) {
        if (depth == 0) {
            if (parts[root]) {
                root++;
                continue;
            }
            path[depth++] = (frame_t){0, 0};
            stack[0] = root, parts[root] = waiting = 1;
        }
        const frame_t frame = path[depth - 1];
        const uint vertex = stack[frame.place];
        const size_t start = offsets[vertex], stop = offsets[vertex + 1];
        size_t arc = start + frame.followed;
        const size_t pause = min(stop, arc + (size_t)budget);
        uint lowest = parts[vertex];
#pragma nounroll
        for (uint part; arc < pause && (part = parts[targets[arc]]); arc++)
            lowest = min(lowest, part);
        budget -= arc - start - frame.followed;
        parts[vertex] = lowest;
        if (arc < stop && arc == pause) {
            path[depth - 1].followed = arc - start;
        } else if (arc < stop) { // The edge is read again on the way back, to see what it reaches.
            const uint next = targets[arc];
            path[depth - 1].followed = arc - start;
            path[depth++] = (frame_t){waiting, 0};
            stack[waiting] = next, parts[next] = ++waiting;
        } else if (depth--, lowest == frame.place + 1) {
            budget -= waiting - frame.place;
            if (waiting - frame.place > whole_budget)
                closing = waiting - frame.place;
            else
                close_component(parts, stack, frame.place, waiting);
            waiting = frame.place;
        }
    }
    *state = (search_t){root, depth, waiting, closing, UINT_MAX};
}

// These two close such a component with the whole device.
kernel void find_name(global const uint *stack, global search_t *state) {
    if (get_global_id(0) < state->closing)
        atomic_min(&state->first, stack[state->waiting + get_global_id(0)]);
}

kernel void give_name(global const uint *stack, global const search_t *state, global uint *parts) {
    if (get_global_id(0) < state->closing)
        parts[stack[state->waiting + get_global_id(0)]] = CLOSED | state->first;
}

kernel void drop_marks(uint count, global uint *parts) {
    if (get_global_id(0) < count)
        parts[get_global_id(0)] &= ~CLOSED;
}
