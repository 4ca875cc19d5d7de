// The GPU shape of a traversal. One work-group runs the small steps one after another, with a
// barrier in place of a trip to the host. When a wide step is due it stops, and the host launches
// the same kernel with many groups for that one step.
//
// A task's edges are dealt out one per work-item, whatever the degrees, so neighbouring work-items
// read neighbouring edges: Merrill, Garland and Grimshaw, "Scalable GPU graph traversal" (PPoPP
// 2012).
#pragma clgraph repeat
#include "lists_gpu.cl"

// Most rows that can stop early do so within this many arcs, so those are tried in order.
#define OPS_FIRST_TRIES 8
#define OPS_LOCAL_KEY(field) (*(local OPS_KEY *)&(field))

INLINE OPS_KEY OPS_NAME(_lowest)(const ops_run_t *run) {
    return OPS_KEY_OF_RANK(run->state->next.lowest);
}

#include "plan.cl"

#if OPS_STARTS
kernel void OPS_NAME(_start_vertices)(uint count, global OPS_KEY *keys FUNCTION_PARAMETERS) {
    const ops_run_t nothing = {{0}}, *run = &nothing;
    if (get_global_id(0) < count)
        OPS_NAME(_start)(get_global_id(0), false, 0, OPS_SAME_CONTEXT);
}
#endif

INLINE void OPS_NAME(_split_entry)(uint entry, local ops_tile_t *tile, OPS_CONTEXT) {
    local const ops_step_t *step = &tile->step;
    const OPS_NAME(_band_t) band = {OPS_LOCAL_KEY(step->floor), OPS_LOCAL_KEY(step->limit),
                                    step->has_floor, step->source == OPS_GIVEN};
    const uint vertex = ops_entry(run, step, entry);
    if (band.opening)
        OPS_NAME(_start)(vertex, true, entry, OPS_SAME_CONTEXT);
    const OPS_KEY key = OPS_ORDERED ? keys[vertex] : 0;
    const turn_t turn = OPS_NAME(_goes_now)(key, band)     ? NOW
                        : OPS_NAME(_goes_later)(key, band) ? LATER
                                                           : SKIP;
    ops_stage(run, tile, vertex, turn, OPS_ORDERED && band.opening);
    if (turn == LATER)
        atomic_min(&tile->lowest, OPS_RANK(key));
}

// A wanted vertex tries its hints and its first arcs. The work-group then takes the rest of its
// row. The two bitsets take turns, and a pull clears the one that the next pull will use.
INLINE void OPS_NAME(_open_pull)(uint to, local ops_tile_t *tile, OPS_CONTEXT) {
    local const ops_step_t *step = &tile->step;
    global const uint *frontier = ops_bitset(run, step->bits_side);
    if (to % 32 == 0)
        ops_bitset(run, step->bits_side ^ 1)[to / 32] = 0;
    if (!OPS_NAME(_wants)(to, OPS_SAME_CONTEXT))
        return;
    ops_arcs_t arcs = {run->in_offsets[to], run->in_offsets[to + 1]};
    const uint degree = arcs.end - arcs.first, hints = min(run->request.hint_count, degree);
    const bool is_hub = degree >= OPS_PIECE, all_hinted = hints == degree;
    const uint tries = hints + (is_hub || all_hinted ? 0 : min(degree, (uint)OPS_FIRST_TRIES));
    bool accepted = false, wanted = true;
    for (uint i = 0; i < tries && wanted; i++) {
        const uint from = i < hints ? run->hints[(size_t)i * run->request.count + to]
                                    : run->in_sources[arcs.first++];
        if (has_bit(frontier, from) && (i < hints || !ops_is_hint(run, from, to))) {
            accepted |= OPS_NAME(_visit_pulled)(from, to, true, OPS_SAME_CONTEXT);
            wanted = OPS_NAME(_wants)(to, OPS_SAME_CONTEXT);
        }
    }
    ops_stage(run, tile, to, accepted ? NOW : SKIP, true);
    if (wanted && is_hub)
        ops_list_pieces(run, step->side, &run->state->next.put_off, to, degree);
    else if (wanted && !all_hinted && arcs.first < arcs.end)
        ops_add_row(tile, to, arcs);
}

// A hub's row is not added, since its pieces are tasks of their own.
INLINE void OPS_NAME(_open_row)(uint vertex, local ops_tile_t *tile, OPS_CONTEXT) {
    ops_arcs_t arcs = {run->offsets[vertex], run->offsets[vertex + 1]};
    if (arcs.end - arcs.first >= OPS_PIECE)
        return;
    const bool stops_early = OPS_OPERATOR == OPS_ADVANCE && run->request.stop_at_first;
    for (uint i = 0; stops_early && arcs.first < arcs.end && i < OPS_FIRST_TRIES; i++) {
        const arc_t arc = arcs.first++;
        const uint from = run->targets[arc];
        if (has_bit(run->active, from) &&
            OPS_NAME(_visit)(from, vertex, arc, false, 0, OPS_SAME_CONTEXT) == NOW) {
            ops_stage(run, tile, vertex, NOW, true);
            return;
        }
    }
    if (arcs.first < arcs.end)
        ops_add_row(tile, vertex, arcs);
}

// Each work-item takes one entry of the task. It deals with that entry, or adds its row to the
// tile.
INLINE void OPS_NAME(_open_task)(local ops_tile_t *tile, OPS_CONTEXT) {
    local const ops_step_t *step = &tile->step;
    const uint lane = get_local_id(0), per_task = step->per_task, task = tile->task;
    const uint list_tasks = (step->entries + per_task - 1) / per_task;
    const bool pulling = OPS_OPERATOR == OPS_TRAVERSE && step->pulling;
    if (task >= list_tasks) {
        const ops_piece_t piece = ops_pieces(run, step->side)[task - list_tasks];
        if (lane == 0)
            ops_add_row(tile, piece.vertex,
                        ops_piece_arcs(pulling ? run->in_offsets : run->offsets, piece, OPS_PIECE));
        return;
    }
    const uint entry = task * per_task + lane;
    if (lane >= per_task || entry >= step->entries)
        return;
    if (step->phase == OPS_SPLIT)
        OPS_NAME(_split_entry)(entry, tile, OPS_SAME_CONTEXT);
    else if (pulling && step->phase == OPS_MARK)
        claim_bit(ops_bitset(run, step->bits_side), ops_entry(run, step, entry));
    else if (pulling)
        OPS_NAME(_open_pull)(entry, tile, OPS_SAME_CONTEXT);
    else
        OPS_NAME(_open_row)(ops_entry(run, step, entry), tile, OPS_SAME_CONTEXT);
}

// Visits an arc in the row of `vertex`.
INLINE void OPS_NAME(_visit_arc)(uint vertex, arc_t arc, local ops_tile_t *tile, OPS_CONTEXT) {
    local const ops_step_t *step = &tile->step;
    if (OPS_OPERATOR == OPS_TRAVERSE && step->pulling) {
        const uint from = run->in_sources[arc];
        if (has_bit(ops_bitset(run, step->bits_side), from) &&
            OPS_NAME(_wants)(vertex, OPS_SAME_CONTEXT) && !ops_is_hint(run, from, vertex) &&
            OPS_NAME(_visit_pulled)(from, vertex, false, OPS_SAME_CONTEXT))
            ops_stage(run, tile, vertex, NOW, true);
        return;
    }
    const bool reversed = OPS_OPERATOR == OPS_ADVANCE && run->active;
    const uint from = reversed ? run->targets[arc] : vertex;
    const uint to = reversed ? vertex : run->targets[arc];
    if (reversed ? !has_bit(run->active, from) : !OPS_NAME(_wants)(to, OPS_SAME_CONTEXT))
        return;
    const OPS_KEY limit = OPS_ORDERED ? OPS_LOCAL_KEY(step->limit) : 0;
    ops_stage(run, tile, to, OPS_NAME(_visit)(from, to, arc, false, limit, OPS_SAME_CONTEXT), true);
}

INLINE void OPS_NAME(_visit_batch)(local ops_tile_t *tile, OPS_CONTEXT) {
    const uint end = min(tile->dealt + OPS_BATCH, tile->rows_and_arcs % OPS_ONE_ROW);
    for (uint number = tile->dealt + get_local_id(0); number < end; number += GROUP) {
        const uint row = ops_owner(tile, number);
        const arc_t arc = tile->starts[row] + (number - tile->firsts[row]);
        OPS_NAME(_visit_arc)(tile->vertices[row], arc, tile, OPS_SAME_CONTEXT);
    }
}

// When a band begins, the keys up to its floor are final.
INLINE void OPS_NAME(_stop_at_goals)(OPS_CONTEXT) {
    global ops_state_t *state = run->state;
    if (!OPS_ORDERED || !run->goals || state->phase != OPS_SPLIT || !state->has_floor)
        return;
    uint met = state->goals_met;
    while (met < run->goal_count && keys[run->goals[met]] <= OPS_AS_KEY(state->floor))
        met++;
    state->goals_met = met;
    if (met == run->goal_count)
        ops_set_step(run, OPS_DONE, 0, 0);
}

// The first work-item finds the work-group's next batch. Unless the launch is wide, it plans a new
// step when none is left. The step at which the last launch stopped has been taken by a wide one,
// unless the work-group has its own search.
INLINE void OPS_NAME(_move_on)(local ops_tile_t *tile, bool first, OPS_CONTEXT) {
    global const ops_state_t *state = run->state;
    const bool plans = !ops_next_batch(run, tile, first) && !run->request.wide;
    if (plans) {
        if (first && run->request.starting)
            OPS_NAME(_begin)(run, true);
        else if (state->phase != OPS_DONE && !(first && run->is_own_search))
            OPS_NAME(_plan)(OPS_SAME_CONTEXT);
        OPS_NAME(_stop_at_goals)(OPS_SAME_CONTEXT);
        ops_take_small_step(run, tile);
    }
    tile->lone_rounds += tile->task < tile->tasks;
    if (plans || first) {
        ops_load_step(state, OPS_OPERATOR == OPS_TRAVERSE, &tile->step);
        OPS_LOCAL_KEY(tile->step.floor) = OPS_ORDERED ? OPS_AS_KEY(state->floor) : 0;
        OPS_LOCAL_KEY(tile->step.limit) = OPS_ORDERED ? OPS_AS_KEY(state->limit) : 0;
    }
}

// All barriers are in this one loop. PoCL 3.1 miscompiles the nested loops that would be natural.
INLINE void OPS_NAME(_take_steps)(local ops_tile_t *tile, ops_run_t *run,
                                  global OPS_KEY *keys FUNCTION_PARAMETERS) {
    bool first = true, working;
    do {
        if (get_local_id(0) == 0)
            OPS_NAME(_move_on)(tile, first, OPS_SAME_CONTEXT);
        barrier(CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE);
        run->step = OPS_OPERATOR == OPS_TRAVERSE ? tile->step.number : 0;
        if (tile->task < tile->tasks && tile->dealt == 0)
            OPS_NAME(_open_task)(tile, OPS_SAME_CONTEXT);
        barrier(CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE);
        OPS_NAME(_visit_batch)(tile, OPS_SAME_CONTEXT);
        barrier(CLK_LOCAL_MEM_FENCE);
        if (get_local_id(0) == 0)
            ops_reserve_staged(run, tile);
        barrier(CLK_LOCAL_MEM_FENCE);
        ops_store_staged(run, tile);
        first = false;
        working = tile->task < tile->tasks;
        barrier(CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE);
    } while (working);
    if (get_local_id(0) == 0 && !run->request.wide)
        run->state->lone_rounds =
            (run->request.starting ? 0 : run->state->lone_rounds) + tile->lone_rounds;
}

GROUPED kernel void OPS_NAME(_steps)(OPS_PARAMETERS, global OPS_KEY *keys FUNCTION_PARAMETERS) {
    local ops_tile_t tile;
    ops_run_t run = OPS_RUN;
    OPS_NAME(_take_steps)(&tile, &run, keys FUNCTION_ARGUMENTS);
}

#if OPS_OPERATOR == OPS_RELAX && defined(RELAX_EACH)
// Work-group g searches from sources[g]. It has its own row of `keys`, its own state, and its own
// OPS_WORDS_PER_VERTEX of `scratch`, which start as zeros.
#define OPS_WORDS_PER_VERTEX 6
GROUPED kernel void OPS_NAME(_searches)(ops_request_t request, global const arc_t *offsets,
                                        global const uint *targets, global const uint *sources,
                                        global const uint *goals, uint goal_count,
                                        global uint *scratch, global ops_piece_t *pieces,
                                        global ulong *states, uint state_words,
                                        global OPS_KEY *keys FUNCTION_PARAMETERS) {
    local ops_tile_t tile;
    const size_t own = get_group_id(0), count = request.count;
    scratch += own * count * OPS_WORDS_PER_VERTEX;
    request.only_source = sources[own];
    ops_run_t run = {.request = request,
                     .offsets = offsets,
                     .targets = targets,
                     .even = scratch,
                     .odd = scratch + count,
                     .lists = scratch + 2 * count,
                     .marks = scratch + 4 * count,
                     .pieces = pieces + own * 2 * request.piece_capacity,
                     .state = (global ops_state_t *)(states + own * state_words),
                     .is_own_search = true,
                     .goals = goals,
                     .goal_count = goal_count};
    OPS_NAME(_take_steps)(&tile, &run, keys + own * count FUNCTION_ARGUMENTS);
}
#endif
