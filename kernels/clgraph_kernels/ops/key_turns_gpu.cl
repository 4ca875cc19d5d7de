// What `KeySums.run_in_turns` adds to the GPU shape: the commits of one turn, and a kernel in which
// one work-group runs all the turns of a small graph.
#pragma clgraph repeat
#include "../append.cl"

GROUPED kernel void OWN(commit_all)(OPS_KEY_PARAMETERS, global uint *changes FUNCTION_PARAMETERS) {
    local uint scratch[2];
    const size_t vertex = get_global_id(0);
    const bool is_due = vertex < count && turns[vertex] == turn;
    group_reserve(is_due && FUNCTION_COMMIT_TURN(vertex FUNCTION_ARGUMENTS), scratch, changes);
}

// `turn` is the number of turns. At most OPS_MOST_BUSY vertices have more than `few` items, and
// none has more than one piece.
GROUPED kernel void OWN(sum_in_turns)(OPS_KEY_PARAMETERS, uint few,
                                      global uint *changes FUNCTION_PARAMETERS) {
    local uint codes[OPS_KEY_SLOTS], busy[OPS_MOST_BUSY], busy_count;
    local SUM sums[OPS_KEY_SLOTS];
    local OWN(entry_t) scratch[GROUP];
    const uint lane = get_local_id(0);
    ops_key_rows_t rows = OPS_KEY_ROWS;
    uint changed = 0;
    if (lane == 0)
        busy_count = 0;
    for (rows.turn = 0; rows.turn < turn; rows.turn++) {
        barrier(CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE);
        for (uint vertex = lane; vertex < count; vertex += GROUP) {
            if (!OWN(is_wanted)(rows, vertex FUNCTION_ARGUMENTS))
                continue;
            if (ops_item_count(rows, vertex) > few)
                busy[atomic_inc(&busy_count)] = vertex;
            else
                OWN(finish_without_table)(rows, vertex FUNCTION_ARGUMENTS);
        }
        barrier(CLK_LOCAL_MEM_FENCE);
        for (uint i = 0, size = busy_count; i < size; i++) {
            const uint vertex = busy[i], items = ops_item_count(rows, vertex);
            OWN(fill_table)(rows, vertex, 0, items, codes, sums FUNCTION_ARGUMENTS);
            OWN(hand_over)(rows, vertex, keep, codes, sums, 2 * items, scratch FUNCTION_ARGUMENTS);
        }
        barrier(CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE);
        if (lane == 0)
            busy_count = 0;
        for (uint vertex = lane; vertex < count; vertex += GROUP)
            changed +=
                turns[vertex] == rows.turn && FUNCTION_COMMIT_TURN(vertex FUNCTION_ARGUMENTS);
    }
    if (changed)
        atomic_add(changes, changed);
}
