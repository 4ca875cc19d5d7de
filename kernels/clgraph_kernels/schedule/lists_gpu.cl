// The frontiers and piles of the GPU shape, and how a step's work is dealt out. A work-group
// gathers new vertices in local memory, and takes one global atomic per list and batch of edges.
#include "state.cl"

#define OPS_MOST_PER_TASK (GROUP < 256 ? GROUP : 256)
#define OPS_BATCH (6 * GROUP)
#define OPS_STAGED (OPS_BATCH + GROUP)
// One word counts a task's rows in its high bits, and their arcs in its low ones.
#define OPS_ONE_ROW (1u << 23)
// A run of small steps ends after this many rounds of GROUP edges, so that no launch runs long.
#define OPS_MOST_ROUNDS 8192

INLINE global uint *ops_frontier(const ops_run_t *run, uint side) {
    return side ? run->odd : run->even;
}

INLINE global uint *ops_pile(const ops_run_t *run, uint side) {
    return run->lists + (size_t)side * run->request.count;
}

INLINE void ops_clear_tally(global ops_state_t *state) {
    state->next.size = state->next.pieces = state->next.edges[0] = state->next.edges[1] = 0;
    state->next.pile_size = state->next.put_off = 0;
}

INLINE void ops_empty_lists(const ops_run_t *run) {
    ops_clear_tally(run->state);
    run->state->pile_size = 0;
}

// Cuts a list into tasks that have about a piece's worth of work each. Each piece is a task too:
// those of the frontier's hubs in a push, and all the entries in OPS_HUBS.
INLINE void ops_set_step(const ops_run_t *run, ops_phase_t phase, uint entries, ulong edges) {
    global ops_state_t *state = run->state;
    const uint pieces = phase == OPS_HUBS ? entries : phase == OPS_PUSH ? state->pieces : 0;
    state->phase = phase;
    state->entries = phase == OPS_HUBS ? 0 : entries;
    state->work = entries + edges;
    const float share = (float)OPS_PIECE * entries / (float)(state->work + 1);
    state->per_task = clamp((uint)share, 1u, (uint)OPS_MOST_PER_TASK);
    state->tasks = (state->entries + state->per_task - 1) / state->per_task + pieces;
    state->stamp += phase != OPS_HUBS;
    if (phase == OPS_SPLIT) {
        state->next.pile_size = 0;
        state->next.lowest = UINT_MAX;
    }
}

INLINE ulong ops_band_target(const ops_run_t *run) {
    return 2ul * run->state->pile_size + 4 * GROUP;
}

INLINE ops_totals_t ops_take_totals(const ops_run_t *run, bool ordered) {
    global ops_state_t *state = run->state;
    const ops_totals_t totals = {state->next.size,
                                 upsample(state->next.edges[1], state->next.edges[0]),
                                 state->pulling ? 0 : state->edges};
    state->pieces = state->next.pieces;
    state->pile_size = state->next.pile_size;
    if (state->pieces > run->request.piece_capacity)
        state->overflowed = true;
    state->next.size = state->next.pieces = state->next.edges[0] = state->next.edges[1] = 0;
    return totals;
}

// Sets up the step that takes the new frontier. The host finds what is left of it in place.
INLINE void ops_begin_level(const ops_run_t *run, bool tests, bool pull) {
    global ops_state_t *state = run->state;
    if (tests) {
        state->pulling = pull;
        state->bits_side ^= pull;
    }
    if (state->stopping)
        ops_set_step(run, OPS_DONE, 0, 0);
    else
        ops_set_step(run, pull ? OPS_MARK : OPS_PUSH, state->size, pull ? 0 : state->edges);
}

// Most vertices of a pull look at only a few edges.
INLINE void ops_after_conversion(const ops_run_t *run) {
    ops_set_step(run, OPS_PULL, run->request.count, 2ul * run->request.count);
}

// What every work-item needs of the state, copied to local memory once per step.
typedef struct {
    ulong floor, limit;
    uint phase, number, entries, per_task, source, side, pile_side, bits_side, has_floor, pulling;
} ops_step_t;

// `tests` tells whether the operator is `traverse`.
INLINE void ops_load_step(global const ops_state_t *state, bool tests, local ops_step_t *step) {
    step->phase = state->phase;
    step->entries = state->entries;
    step->per_task = state->per_task;
    step->side = state->side;
    step->pile_side = state->pile_side;
    if (state->phase == OPS_SPLIT) {
        step->source = state->source;
        step->has_floor = state->has_floor;
    }
    if (tests) {
        step->number = state->steps + 1;
        step->bits_side = state->bits_side;
        step->pulling = state->pulling;
    }
}

INLINE uint ops_entry(const ops_run_t *run, local const ops_step_t *step, uint entry) {
    if (step->phase != OPS_SPLIT)
        return ops_frontier(run, step->side)[entry];
    return step->source == OPS_PILE ? ops_pile(run, step->pile_side ^ 1)[entry]
                                    : ops_given_vertex(run, step->source, entry);
}

// A tile holds the rows of one task, with their arcs numbered through.
typedef struct {
    ops_step_t step;
    arc_t starts[OPS_MOST_PER_TASK]; // A row's first arc in the graph.
    uint firsts[OPS_MOST_PER_TASK];  // The number of that arc in the tile.
    uint vertices[OPS_MOST_PER_TASK];
    uint rows_and_arcs, dealt;
    uint task, tasks, rounds, lone_rounds;

    uint staged[OPS_STAGED]; // NOW fills it from the front, and LATER from the back.
    uint now, later, edges, lowest;
    uint now_size, now_first, later_size, later_first;
} ops_tile_t;

// One atomic gives both the row's place and its first number, so the numbers rise with the places.
INLINE void ops_add_row(local ops_tile_t *tile, uint vertex, ops_arcs_t arcs) {
    const uint before = atomic_add(&tile->rows_and_arcs, OPS_ONE_ROW + (arcs.end - arcs.first));
    const uint row = before / OPS_ONE_ROW;
    tile->vertices[row] = vertex;
    tile->starts[row] = arcs.first;
    tile->firsts[row] = before % OPS_ONE_ROW;
}

// The row that holds the tile's arc of this number.
INLINE uint ops_owner(local const ops_tile_t *tile, uint number) {
    uint row = 0;
    for (uint left = tile->rows_and_arcs / OPS_ONE_ROW; left > 1; left -= left / 2)
        row += tile->firsts[row + left / 2] <= number ? left / 2 : 0;
    return row;
}

INLINE void ops_stage(const ops_run_t *run, local ops_tile_t *tile, uint vertex, turn_t turn,
                      bool may_repeat) {
    if (turn == SKIP || (may_repeat && run->marks && !ops_is_new(run, vertex, turn, false)))
        return;
    if (turn == NOW)
        tile->staged[atomic_inc(&tile->now)] = vertex;
    else
        tile->staged[OPS_STAGED - 1 - atomic_inc(&tile->later)] = vertex;
}

// The first work-item reserves places for what is staged.
INLINE void ops_reserve_staged(const ops_run_t *run, local ops_tile_t *tile) {
    const uint count = run->request.count;
    tile->now_first = ops_reserve(run, &run->state->next.size, tile->now, count);
    tile->now_size = min(tile->now, count - tile->now_first);
    tile->later_first = ops_reserve(run, &run->state->next.pile_size, tile->later, count);
    tile->later_size = min(tile->later, count - tile->later_first);
    tile->now = tile->later = 0;
}

// All work-items then store it there.
INLINE void ops_store_staged(const ops_run_t *run, local ops_tile_t *tile) {
    global ops_state_t *state = run->state;
    uint edges = 0;
    for (uint i = get_local_id(0); i < tile->now_size; i += GROUP) {
        const uint vertex = tile->staged[i], degree = degree_of(run->offsets, vertex);
        ops_frontier(run, tile->step.side ^ 1)[tile->now_first + i] = vertex;
        if (degree < OPS_PIECE) {
            edges += degree;
        } else {
            ops_list_pieces(run, tile->step.side ^ 1, &state->next.pieces, vertex, degree);
            add_wide(state->next.edges, degree);
        }
    }
    if (edges)
        atomic_add(&tile->edges, edges);
    for (uint i = get_local_id(0); i < tile->later_size; i += GROUP)
        ops_pile(run, tile->step.pile_side)[tile->later_first + i] =
            tile->staged[OPS_STAGED - 1 - i];
}

// The first work-item moves on to the next batch of the task, or else the next task. It returns
// false if the step has none left for this work-group.
INLINE bool ops_next_batch(const ops_run_t *run, local ops_tile_t *tile, bool first) {
    global ops_state_t *state = run->state;
    if (first) {
        tile->now = tile->later = tile->rounds = tile->lone_rounds = 0;
        tile->task = get_group_id(0);
        tile->tasks = run->request.wide ? state->tasks : 0;
    } else {
        add_wide(state->next.edges, tile->edges);
        if (tile->lowest < UINT_MAX)
            atomic_min(&state->next.lowest, tile->lowest);
        tile->dealt += OPS_BATCH;
    }
    tile->edges = 0;
    tile->lowest = UINT_MAX;
    if (!first && tile->dealt < tile->rows_and_arcs % OPS_ONE_ROW)
        return true;
    tile->task += first ? 0 : run->request.wide ? get_num_groups(0) : 1;
    tile->rows_and_arcs = tile->dealt = 0;
    return tile->task < tile->tasks;
}

// The one work-group takes the planned step if it is small, and otherwise leaves it to the host.
INLINE void ops_take_small_step(const ops_run_t *run, local ops_tile_t *tile) {
    global const ops_state_t *state = run->state;
    const bool small = state->work <= run->request.small_step && tile->rounds < OPS_MOST_ROUNDS;
    tile->task = 0;
    tile->tasks = small ? state->tasks : 0;
    tile->rounds += small ? state->work / GROUP + 2 : 0;
}
