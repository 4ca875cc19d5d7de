// The CPU shape of a traversal. A crew runs all the steps in one launch. A step
// that is too small to share runs on one core.
#pragma clgraph repeat
#include "lists_cpu.cl"

INLINE void OPS_NAME(_take_tasks)(const ops_run_t *run, global OPS_KEY *keys FUNCTION_PARAMETERS) {
    global ops_state_t *state = run->state;
    global const uint *list = ops_entries(run), *targets = run->targets;
    global const arc_t *offsets = run->offsets;
    global const ops_piece_t *pieces = ops_pieces(run, state->side);
    const uint entries = state->entries, per_task = state->per_task;
    const uint list_tasks = (entries + per_task - 1) / per_task;
    const uint floor = state->floor, ceiling = state->limit;
    const bool splitting = state->phase == OPS_SPLIT, opening = state->opening;
    const OPS_KEY limit = OPS_KEY_OF_RANK(ceiling);
    const size_t arcs = offsets[run->request.count];
    const bool beyond_cache = run->request.count > CREW_CACHED_VERTICES;

    ops_found_t found;
    size_t now = 0, later = 0, i = 0, end = 0;
    uint lowest = UINT_MAX, finished = 0;
    for (bool going = true; going;) {
        bool in_piece = false;
        if (i == end) {
            uint task = 0;
            going = ops_next_task(state, &finished, &task), in_piece = going && task >= list_tasks;
            i = in_piece ? task - list_tasks : going ? (size_t)task * per_task : 0;
            end = in_piece ? i + 1 : going ? min(i + per_task, (size_t)entries) : 0;
        }
        for (; splitting && i < end; i++) {
            const uint vertex = list ? list[i] : i;
            const OPS_KEY key = OPS_ORDERED ? keys[vertex] : 0;
            const uint rank = OPS_RANK(key);
            const turn_t turn = OPS_ORDERED ? ops_turn(rank, floor, ceiling, opening) : NOW;
            found.now[now] = found.later[later] = vertex;
            now += turn == NOW, later += turn == LATER;
            lowest = min(lowest, turn == LATER ? rank : UINT_MAX);
        }
        for (; i < end && (now | later) < OPS_BATCH; i++) {
            const uint vertex = in_piece ? pieces[i].vertex : list[i];
            size_t arc = offsets[vertex], stop = offsets[(size_t)vertex + 1];
            if (!in_piece && i + 12 < entries) {
                PREFETCH(&offsets[list[i + 12]]);
                PREFETCH(&targets[offsets[list[i + 6]]]);
                const size_t soon = offsets[list[i + 2]];
                for (size_t own = 0; OPS_ORDERED && soon + 4 <= arcs && own < 4; own++)
                    PREFETCH(&keys[targets[soon + own]]);
            }
            if (in_piece)
                arc += pieces[i].skipped, stop = min(stop, arc + OPS_PIECE);
            else if (stop - arc >= OPS_PIECE)
                continue;

            if (!OPS_ORDERED && run->active) {
                bool wanted = false;
                for (; arc < stop && !(wanted && run->request.stop_at_first); arc++)
                    if (has_bit(run->active, targets[arc]))
                        wanted |= OPS_VISIT(targets[arc], vertex, arc) == NOW;
                found.now[now] = vertex, now += wanted;
                continue;
            }
#pragma nounroll
            for (; arc < stop; arc++) {
                const uint to = targets[arc];
                if (OPS_ORDERED && beyond_cache)
                    PREFETCH(&keys[targets[min(arc + 12, stop - 1)]]);
                const turn_t turn = OPS_VISIT(vertex, to, arc);
                if (turn == NOW)
                    found.now[now++] = to;
                else if (OPS_ORDERED && turn == LATER)
                    found.later[later++] = to;
            }
        }
        if (now >= (going ? OPS_BATCH : 1))
            ops_add_to_frontier(run, found.now, now), now = 0;
        if (OPS_ORDERED && later >= (going ? OPS_BATCH : 1))
            ops_add_to_pile(run, found.later, later), later = 0;
    }
    if (lowest < UINT_MAX)
        atomic_min(&state->lowest, lowest);
}

SERIAL kernel void OPS_NAME(_steps)(OPS_PARAMETERS, global OPS_KEY *keys FUNCTION_PARAMETERS) {
    const ops_run_t run = OPS_RUN;
    for (member_t me = crew_join(&state->crew); crew_next(&state->crew, &me);) {
        if (me.working)
            OPS_NAME(_take_tasks)(&run, keys FUNCTION_ARGUMENTS);
        if (!crew_finish(&state->crew, &me))
            continue;

        state->launch_work = me.working ? state->launch_work + state->work + 64 : 0;
        if (me.working)
            ops_plan(&run, OPS_KIND);
        else if (request.starting)
            ops_begin(&run);
        // The launch also ends now and then, so that the host can be interrupted.
        if (state->phase == OPS_DONE || state->launch_work > (get_global_size(0) << 26))
            crew_dismiss(&state->crew, &me);
        else
            ops_share_step(&run, &me);
    }
}
