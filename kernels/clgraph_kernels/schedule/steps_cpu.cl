// The CPU shape of a traversal. A crew runs all the steps in one launch, and each step gets as many
// cores as its work repays.
#pragma clgraph repeat
#include "chunks_cpu.cl"

// A launch ends after this much work per core, so that the host can be interrupted.
#define OPS_LAUNCH_WORK (1ul << 26)
// The tasks of OPS_START are long, so that two cores seldom wait for the same fresh page.
#define OPS_START_WORDS 256

// The least key that the last split has left in the pile.
INLINE OPS_KEY OPS_NAME(_lowest)(const ops_run_t *run) {
    OPS_KEY lowest = OPS_HIGHEST_KEY;
    for (uint core = 0; core < run->cores; core++) {
        global const ops_tally_t *tally = &ops_tallies(run)[core];
        if (tally->stamp == run->state->stamp && OPS_AS_KEY(tally->lowest) < lowest)
            lowest = OPS_AS_KEY(tally->lowest);
    }
    return lowest;
}

#include "plan.cl"
#include "push_cpu.cl"
#if OPS_OPERATOR == OPS_TRAVERSE
#include "pull_cpu.cl"
#endif

INLINE void OPS_NAME(_start_vertices)(bool alone, OPS_CONTEXT) {
    global crew_stretch_t *range = ops_stretches(run, OPS_SETS);
    for (crew_task_t task = {0};
         crew_take(range, run->cores, run->core, OPS_START_WORDS, alone, &task);) {
        const uint end = min(task.end * 64, run->request.count);
        for (uint vertex = task.first * 64; vertex < end; vertex++)
            OPS_NAME(_start)(vertex, false, 0, OPS_SAME_CONTEXT);
    }
}

INLINE void OPS_NAME(_split_chunk)(ops_chunk_t chunk, OPS_KEY *lowest, ops_found_t *found,
                                   OPS_CONTEXT) {
    global const ops_state_t *state = run->state;
    const OPS_NAME(_band_t) band = {OPS_AS_KEY(state->floor), OPS_AS_KEY(state->limit),
                                    state->has_floor, state->source == OPS_GIVEN};
    ops_output_t *now = &found->now, *later = &found->later;
    for (uint i = 0; i < chunk.size && band.opening; i++)
        OPS_NAME(_start)(chunk.vertices[i], true, chunk.first + i, OPS_SAME_CONTEXT);
    for (size_t i = 0; i < chunk.size; i++) {
        const uint vertex = now->vertices[now->size] = chunk.vertices[i];
        const OPS_KEY key = OPS_ORDERED ? keys[vertex] : 0;
        if (OPS_OPERATOR == OPS_RELAX)
            found->tags[now->size] = OPS_NAME(_tag)(key);
        now->size += OPS_NAME(_goes_now)(key, band);
        if (OPS_ORDERED) {
            later->vertices[later->size] = vertex;
            later->size += OPS_NAME(_goes_later)(key, band);
        }
    }
    // The least key that is left matters only if the band turns out to be empty.
    for (size_t i = later->accepted; OPS_ORDERED && !now->size && i < later->size; i++)
        *lowest = keys[later->vertices[i]] < *lowest ? keys[later->vertices[i]] : *lowest;
    OPS_NAME(_accept)(found, OPS_SAME_CONTEXT);
}

// Runs an OPS_SPLIT, an OPS_PUSH or an OPS_HUBS step.
INLINE void OPS_NAME(_take_chunks)(bool alone, OPS_CONTEXT) {
    global const ops_state_t *state = run->state;
    ops_found_t found = {.now = ops_open_output(run, OPS_FRONTIERS + (state->side ^ 1)),
                         .tags = ops_list(run, OPS_TAGS + (state->side ^ 1), run->core),
                         .alone = alone};
    if (OPS_ORDERED)
        found.later = ops_open_output(run, OPS_PILES + state->pile_side);
    OPS_KEY lowest = OPS_HIGHEST_KEY;
    ops_cursor_t cursor = {{0}};
    for (ops_chunk_t chunk; ops_next_chunk(run, alone, &cursor, &chunk);) {
        if (state->phase == OPS_SPLIT)
            OPS_NAME(_split_chunk)(chunk, &lowest, &found, OPS_SAME_CONTEXT);
        else
            OPS_NAME(_push_chunk)(chunk, &found, OPS_SAME_CONTEXT);
    }
    ops_close_found(run, &found);
    OPS_AS_KEY(ops_own_tally(run)->lowest) = lowest;
}

INLINE void OPS_NAME(_run_step)(bool alone, OPS_CONTEXT) {
    const ops_phase_t phase = run->state->phase;
    if (OPS_STARTS && phase == OPS_START)
        OPS_NAME(_start_vertices)(alone, OPS_SAME_CONTEXT);
    else if (!OPS_ORDERED && (phase == OPS_MARK || phase == OPS_EXPORT))
        ops_convert_frontier(run, alone);
#if OPS_OPERATOR == OPS_TRAVERSE
    else if (phase == OPS_PULL)
        OPS_NAME(_pull)(alone, OPS_SAME_CONTEXT);
    else if (phase == OPS_MASK)
        OPS_NAME(_mask_wanted)(alone, OPS_SAME_CONTEXT);
#endif
    else
        OPS_NAME(_take_chunks)(alone, OPS_SAME_CONTEXT);
}

SERIAL kernel void OPS_NAME(_steps)(OPS_PARAMETERS, global OPS_KEY *keys FUNCTION_PARAMETERS) {
    ops_run_t arguments = OPS_RUN, *run = &arguments;
    for (member_t me = crew_join(&state->crew); crew_next(&state->crew, &me);) {
        run->step = state->steps + 1;
        if (me.working)
            OPS_NAME(_run_step)(me.alone, OPS_SAME_CONTEXT);
        if (!crew_finish(&state->crew, &me))
            continue;

        state->launch_work = me.working ? state->launch_work + state->work + 64 : 0;
        if (me.working)
            OPS_NAME(_plan)(OPS_SAME_CONTEXT);
        else if (request.starting)
            OPS_NAME(_begin)(run, false);
        if (state->phase == OPS_DONE || state->launch_work > OPS_LAUNCH_WORK * run->cores) {
            crew_dismiss(&state->crew, &me);
            continue;
        }
        const uint cores = ops_cores_for_step(run, OPS_ORDERED);
        ops_deal_step(run, cores);
        crew_open(&state->crew, &me, cores);
    }
}

#if OPS_OPERATOR == OPS_RELAX
#include "search_cpu.cl"
#endif
