// Cores take chunks of a step's entries, and stage what they add to the shared lists.
#define LEAST_WORK 0
#include "clgraph/tickets.cl"
#include "near_far.cl"

#define STAGED 256
// A run of small steps ends after this much work, so that no launch runs long.
#define WORK_BUDGET (1u << 24)

typedef struct {
    uint size, vertices[STAGED];
} stage_t;

typedef struct {
    stage_t near, far;
    uint work, lowest;
} findings_t;

INLINE void flush(stage_t *stage, global uint *list, global uint *size, bool alone) {
    const uint first = alone ? *size : atomic_add(size, stage->size);
    if (alone)
        *size += stage->size;
    for (uint i = 0; i < stage->size; i++)
        list[first + i] = stage->vertices[i];
    stage->size = 0;
}

INLINE void add(stage_t *stage, uint vertex, global uint *list, global uint *size, bool alone) {
    stage->vertices[stage->size++] = vertex;
    if (stage->size == STAGED)
        flush(stage, list, size, alone);
}

#define NEXT_NEAR NEAR(state->near_side ^ 1), &state->near_size, alone
#define NEXT_FAR FAR(state->far_side), &state->far_size, alone

INLINE void add_near(findings_t *found, uint vertex, bool alone, SEARCH_PARAMETERS) {
    found->work += degree_of(offsets, vertex) + 1;
    add(&found->near, vertex, NEXT_NEAR);
}

INLINE void relax(findings_t *found, uint first, uint end, bool alone, SEARCH_PARAMETERS) {
    global const uint *queue = NEAR(state->near_side);
    const value_t threshold = state->threshold;
    const uint round = state->round, last = state->size - 1;
    for (uint i = first; i < end; i++) {
        PREFETCH(&offsets[queue[min(i + 8, last)]]);
        PREFETCH(&targets[offsets[queue[min(i + 4, last)]]]);
        PREFETCH(&weights[offsets[queue[min(i + 4, last)]]]);
        // A distance only falls, and whoever lowers this one queues the vertex again.
        const value_t from = distances[queue[i]]; // harmless race: falling-distance
        for (size_t arc = offsets[queue[i]], stop = offsets[queue[i] + 1]; arc < stop; arc++) {
            const uint vertex = targets[arc];
            const value_t offer = from + weights[arc];
            value_t held = distances[vertex]; // harmless race: falling-distance
            if (offer >= held)
                continue;
            if (alone)
                distances[vertex] = offer;
            else if (offer >= (held = lower(&distances[vertex], held, offer)))
                continue;
            if (offer > threshold) {
                if (held == INFINITY)
                    add(&found->far, vertex, NEXT_FAR);
            } else if ((alone ? STAMPS[vertex] : atomic_xchg(&STAMPS[vertex], round)) != round) {
                if (alone)
                    STAMPS[vertex] = round;
                add_near(found, vertex, alone, SEARCH);
            }
        }
    }
}

INLINE void split(findings_t *found, uint first, uint end, bool alone, SEARCH_PARAMETERS) {
    global const uint *pile = FAR(state->far_side ^ 1);
    const value_t threshold = state->threshold, old_threshold = state->old_threshold;
    value_t lowest = INFINITY;
    for (uint i = first; i < end; i++) {
        const value_t distance = distances[pile[i]];
        if (distance > threshold) {
            lowest = LESSER(lowest, distance);
            add(&found->far, pile[i], NEXT_FAR);
        } else if (distance > old_threshold) { // The others have been near already.
            add_near(found, pile[i], alone, SEARCH);
        }
    }
    found->lowest = min(found->lowest, float_bits(lowest));
}

INLINE void run_step(bool alone, SEARCH_PARAMETERS) {
    findings_t found;
    found.near.size = found.far.size = found.work = 0, found.lowest = as_uint(INFINITY);
    const uint size = state->size;
    const uint chunk = alone ? size : max((ulong)size * 8192 / max(state->work, size), 1ul);
    for (uint task = 0;
         alone ? task == 0 : next_task(&state->tickets, (size - 1) / chunk + 1, &task); task++) {
        const uint first = task * chunk, end = min(first + chunk, size);
        if (state->phase == RELAX)
            relax(&found, first, end, alone, SEARCH);
        else
            split(&found, first, end, alone, SEARCH);
    }
    flush(&found.near, NEXT_NEAR);
    flush(&found.far, NEXT_FAR);
    atomic_add(&state->near_work, found.work);
    atomic_min(&state->lowest, found.lowest);
}

// Ends the step that `wide_step` ran, and runs on until the next one is due.
SERIAL kernel void small_steps(SEARCH_PARAMETERS) {
    control(state);
    for (uint spent = 0; state->phase != DONE && state->work < SMALL_STEP && spent < WORK_BUDGET;) {
        spent += state->work + 64;
        run_step(true, SEARCH);
        control(state);
    }
}

SERIAL kernel void wide_step(SEARCH_PARAMETERS) {
    if (state->phase != DONE)
        run_step(false, SEARCH);
}
