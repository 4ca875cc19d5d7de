// What a core does in the CPU shape of a traversal, apart from calling the author's function. It
// gathers new vertices in private lists, and takes one atomic per batch.
#include "traversal_state.cl"

#define OPS_BATCH 256

// A list is passed on once it holds a batch. Before that, one more row or piece may come.
typedef struct {
    uint now[OPS_BATCH + OPS_PIECE], later[OPS_BATCH + OPS_PIECE];
} ops_found_t;

// The tasks are cut into stretches, one per core. A core goes through its own, and then helps with
// the others. Neighbouring tasks tend to touch the same vertices, so this keeps the cores apart.
// `finished` counts the stretches that this core has found empty.
INLINE bool ops_next_task(global ops_state_t *state, uint *finished, uint *task) {
    const ulong stretches = state->stretches, tasks = state->tasks;
    for (; *finished < stretches; ++*finished) {
        const uint own = (uint)(get_global_id(0) + *finished) % (uint)stretches;
        *task = tasks * own / stretches + atomic_inc(state->taken[own]);
        if (*task < tasks * (own + 1) / stretches)
            return true;
    }
    return false;
}

INLINE void ops_share_step(const ops_run_t *run, member_t *me) {
    global ops_state_t *state = run->state;
    const uint wanted =
        crew_cores(&state->crew, run->request.count, state->work, run->request.small_step);
    const uint cores = min(wanted, state->tasks);
    state->stretches = min(cores, (uint)OPS_MOST_STRETCHES);
    for (uint stretch = 0; stretch < state->stretches; stretch++)
        state->taken[stretch][0] = 0;
    crew_open(&state->crew, me, cores);
}

INLINE size_t ops_drop_repeats(const ops_run_t *run, uint *vertices, size_t size, turn_t turn) {
    size_t kept = 0;
    for (size_t i = 0; i < size; i++) {
        vertices[kept] = vertices[i];
        kept += ops_is_new(run, vertices[i], turn);
    }
    return kept;
}

// Reading the degrees here also brings the offsets into the cache for the next step.
INLINE void ops_add_to_frontier(const ops_run_t *run, uint *vertices, size_t size) {
    global ops_state_t *state = run->state;
    if (run->marks && state->phase == OPS_EXPAND)
        size = ops_drop_repeats(run, vertices, size, NOW);
    const uint first = ops_reserve(run, &state->next.size, size, run->request.count);
    global uint *place = ops_frontier(run, state->side ^ 1) + first;
    ulong edges = 0;
#pragma nounroll
    for (size_t i = 0, end = min((uint)size, run->request.count - first); i < end; i++) {
        const uint vertex = place[i] = vertices[i], degree = degree_of(run->offsets, vertex);
        PREFETCH(&run->targets[run->offsets[vertex]]);
        edges += degree;
        if (degree >= OPS_PIECE)
            ops_list_pieces(run, vertex, degree);
    }
    add_wide(state->next.edges, edges);
}

INLINE void ops_add_to_pile(const ops_run_t *run, uint *vertices, size_t size) {
    global ops_state_t *state = run->state;
    if (run->marks && (state->phase == OPS_EXPAND || state->opening))
        size = ops_drop_repeats(run, vertices, size, LATER);
    const uint first = ops_reserve(run, &state->pile_size, size, run->request.count);
    global uint *place = ops_pile(run, state->pile_side) + first;
    for (size_t i = 0, end = min((uint)size, run->request.count - first); i < end; i++)
        place[i] = vertices[i];
}
