// `KeySums.run_in_turns` in the CPU shape. A crew runs all the turns in one launch, in two steps
// each: the sums, and then the commits. `turn` is the number of turns.
#pragma clgraph repeat
#include "turns_cpu.cl"

SERIAL kernel void OWN(sum_in_turns)(OPS_KEY_PARAMETERS, global uint *changes,
                                     global ops_turns_t *state, global SUM *restrict sums,
                                     global uint *restrict touched FUNCTION_PARAMETERS) {
    global crew_stretch_t *stretches = (global crew_stretch_t *)(state + 1);
    const OWN(table_t) table = OWN(own_table)(key_count, sums, touched);
    const ops_key_rows_t rows = OWN(rows)(OPS_KEY_ROWS, false);
    const uint task_size = clamp(count / (16 * (uint)get_global_size(0)), 8u, OPS_TURN_TASK);
    uint listed[OPS_TURN_TASK];
    for (member_t me = crew_join(&state->crew); crew_next(&state->crew, &me);) {
        uint changed = 0;
        for (crew_task_t task = {0};
             me.working && crew_take(stretches, get_global_size(0), get_global_id(0), task_size,
                                     me.alone, &task);) {
            const size_t size = ops_list_turn(turns, task.first, task.end, state->step / 2, listed);
            if (state->step % 2 == 0)
                OWN(sum_listed)(rows, listed, OWN(keep_wanted)(listed, size FUNCTION_ARGUMENTS),
                                table FUNCTION_ARGUMENTS);
            else
                for (size_t i = 0; i < size; i++)
                    changed += FUNCTION_COMMIT_TURN(listed[i] FUNCTION_ARGUMENTS);
        }
        if (changed)
            atomic_add(changes, changed);
        if (!crew_finish(&state->crew, &me))
            continue;
        state->step = me.working ? state->step + 1 : 0;
        if (state->step == 2 * turn) {
            crew_dismiss(&state->crew, &me);
            continue;
        }
        const ulong work = ((ulong)offsets[count] + count) / turn;
        const uint cores =
            state->step % 2
                ? crew_cores_for_writing(&state->crew, count, work, OPS_TURN_WORK_PER_CORE)
                : crew_cores(&state->crew, count, work, OPS_TURN_WORK_PER_CORE);
        crew_deal(stretches, cores, count);
        crew_open(&state->crew, &me, cores);
    }
}
