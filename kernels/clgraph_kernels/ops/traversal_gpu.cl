// The GPU shape of a traversal. One work-group runs the small steps one after another, with a
// barrier in place of a trip to the host. When a wide step is due it stops, and the host launches
// the same kernel with many groups for that one step.
//
// A task's edges are dealt out one per work-item, whatever the degrees, so neighbouring work-items
// read neighbouring edges: Merrill, Garland and Grimshaw, "Scalable GPU graph traversal" (PPoPP
// 2012).
#pragma clgraph repeat
#include "lists_gpu.cl"

// Each work-item takes one entry of the task. It splits that entry, or adds its row to the tile.
INLINE void OPS_NAME(_open_task)(const ops_run_t *run, local ops_tile_t *tile,
                                 global OPS_KEY *keys FUNCTION_PARAMETERS) {
    global const ops_state_t *state = run->state;
    const uint lane = get_local_id(0), per_task = state->per_task, task = tile->task;
    const uint list_tasks = (state->entries + per_task - 1) / per_task;
    if (task >= list_tasks) {
        const ops_piece_t piece = ops_pieces(run, state->side)[task - list_tasks];
        const uint left = degree_of(run->offsets, piece.vertex) - piece.skipped;
        if (lane == 0)
            ops_add_row(tile, piece.vertex, run->offsets[piece.vertex] + piece.skipped,
                        min(left, (uint)OPS_PIECE));
        return;
    }
    const uint entry = task * per_task + lane;
    if (lane >= per_task || entry >= state->entries)
        return;
    const uint vertex = ops_entries(run) ? ops_entries(run)[entry] : entry;
    if (state->phase == OPS_SPLIT) {
        const OPS_KEY key = OPS_ORDERED ? keys[vertex] : 0;
        const uint rank = OPS_RANK(key);
        const turn_t turn =
            OPS_ORDERED ? ops_turn(rank, state->floor, state->limit, state->opening) : NOW;
        ops_stage(run, tile, vertex, turn, OPS_ORDERED && state->opening);
        if (turn == LATER)
            atomic_min(&tile->lowest, rank);
        return;
    }

    arc_t arc = run->offsets[vertex];
    const arc_t end = run->offsets[vertex + 1];
    if (end - arc >= OPS_PIECE)
        return;
#if !OPS_ORDERED
    // Most rows that can stop early do so within a few arcs, so those are tried in order.
    for (uint tried = 0; run->request.stop_at_first && arc < end && tried < 8; tried++, arc++) {
        const uint from = run->targets[arc];
        if (has_bit(run->active, from) && OPS_VISIT(from, vertex, arc) == NOW) {
            ops_stage(run, tile, vertex, NOW, true);
            return;
        }
    }
#endif
    if (arc < end)
        ops_add_row(tile, vertex, arc, end - arc);
}

INLINE void OPS_NAME(_visit_batch)(const ops_run_t *run, local ops_tile_t *tile,
                                   global OPS_KEY *keys FUNCTION_PARAMETERS) {
    const bool pulling = !OPS_ORDERED && run->active;
    const OPS_KEY limit = OPS_KEY_OF_RANK(run->state->limit);
    const uint end = min(tile->dealt + OPS_BATCH, tile->rows_and_arcs % OPS_ONE_ROW);
    for (uint number = tile->dealt + get_local_id(0); number < end; number += GROUP) {
        const uint row = ops_owner(tile, number);
        const arc_t arc = tile->starts[row] + (number - tile->firsts[row]);
        const uint from = pulling ? run->targets[arc] : tile->vertices[row];
        const uint to = pulling ? tile->vertices[row] : run->targets[arc];
        if (!pulling || has_bit(run->active, from))
            ops_stage(run, tile, to, OPS_VISIT(from, to, arc), true);
    }
}

// All barriers are in this one loop. PoCL 3.1 miscompiles the nested loops that would be natural.
GROUPED kernel void OPS_NAME(_steps)(OPS_PARAMETERS, global OPS_KEY *keys FUNCTION_PARAMETERS) {
    local ops_tile_t tile;
    const ops_run_t run = OPS_RUN;
    bool first = true, working;
    do {
        if (get_local_id(0) == 0)
            ops_next_batch(&run, &tile, first, OPS_KIND);
        barrier(CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE);
        if (tile.task < tile.tasks && tile.dealt == 0)
            OPS_NAME(_open_task)(&run, &tile, keys FUNCTION_ARGUMENTS);
        barrier(CLK_LOCAL_MEM_FENCE);
        OPS_NAME(_visit_batch)(&run, &tile, keys FUNCTION_ARGUMENTS);
        barrier(CLK_LOCAL_MEM_FENCE);
        if (get_local_id(0) == 0)
            ops_reserve_staged(&run, &tile);
        barrier(CLK_LOCAL_MEM_FENCE);
        ops_store_staged(&run, &tile);
        first = false, working = tile.task < tile.tasks;
        barrier(CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE);
    } while (working);
}
