// One near-far search by all cores together, in one launch.
#include "clgraph/schedule.cl"
#include "near_far_steps.cl"

// A launch ends after this much work per core, so that the host can be interrupted.
#define EDGE_BUDGET (1ul << 26)
#define CLEARED_PER_TASK 16384
// A step gets one more core for this much work.
#define WORK_PER_CORE (SMALL_STEP / 16 + 1)
// A band is widened until each core has this much work in it. That wastes some work, which a graph
// that fits the cache does not repay.
#define BAND_WORK_PER_CORE 3000
#define CACHED_BAND_WORK_PER_CORE 150

INLINE uint least_band_work(uint count, uint cores) {
    if (cores == 1)
        return LEAST_WORK_ALONE;
    return cores * (count <= CREW_CACHED_VERTICES ? CACHED_BAND_WORK_PER_CORE : BAND_WORK_PER_CORE);
}

INLINE void clear(const search_t *s) {
    global uint *taken = &near_list(s, 0, 1)->taken;
    for (size_t first; (first = (size_t)atomic_inc(taken) * CLEARED_PER_TASK) < s->problem.count;)
        for (size_t i = first, end = min(first + CLEARED_PER_TASK, (size_t)s->problem.count);
             i < end; i++)
            s->problem.distances[i] = INFINITY;
}

// A null `sources` stands for `source` alone, at distance 0. `report` gets whether the search has
// finished, and then a bound on its finite distances.
SERIAL kernel void search(global const arc_t *offsets, global const uint *targets,
                          global const value_t *weights, uint count, uint capacity,
                          float least_delta, global state_t *state, global entry_t *near,
                          global uint *far, global value_t *report, global value_t *distances,
                          value_t cutoff, global const uint *sources, global const value_t *starts,
                          uint source_count, uint source, int resumed) {
    const uint cores = get_global_size(0);
    const search_t search = {.problem = {offsets, targets, weights, count, distances, cutoff},
                             .cores = cores,
                             .capacity = capacity,
                             .least_delta = least_delta,
                             .least_work = least_band_work(count, cores),
                             .state = state,
                             .near = near,
                             .far = far};
    const search_t *s = &search;

    for (member_t me = crew_join(&state->crew); crew_next(&state->crew, &me);) {
        if (me.working && state->step == CLEAR)
            clear(s);
        else if (me.working)
            run_step(s, get_global_id(0), me.alone);
        if (!crew_finish(&state->crew, &me))
            continue;

        if (!me.working) {
            state->spent = 0;
            if (!resumed) {
                start(s);
                const uint clearing =
                    crew_cores_for_writing(&state->crew, count, count, 2 * CLEARED_PER_TASK);
                crew_open(&state->crew, &me, clearing);
                continue;
            }
        } else if (state->step == CLEAR) {
            for (uint i = 0; i < source_count; i++)
                seed(s, sources ? sources[i] : source, sources ? starts[i] : 0);
        }
        if (state->spent > EDGE_BUDGET * cores) {
            report[0] = false;
            crew_dismiss(&state->crew, &me);
            continue;
        }
        const uint sharing =
            crew_cores_for_writing(&state->crew, count, plan_step(s), WORK_PER_CORE);
        if (state->step == DONE) {
            report[0] = true, report[1] = state->threshold;
            crew_dismiss(&state->crew, &me);
            continue;
        }
        if (sharing > 1)
            state->chunk = clamp(state->size / (8 * sharing), 1u, state->chunk);
        crew_open(&state->crew, &me, sharing);
    }
}
