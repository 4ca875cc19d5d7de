// What a work-group does in the GPU shape of a traversal, apart from calling the author's function.
// It gathers new vertices in local memory, and takes one global atomic per list and batch of edges.
#include "traversal_state.cl"

#define OPS_BATCH (6 * GROUP)
#define OPS_STAGED (OPS_BATCH + GROUP)
// One word counts a task's rows in its high bits, and their arcs in its low ones.
#define OPS_ONE_ROW (1u << 23)
// A run of small steps ends after this many rounds of GROUP edges, so that no launch runs long.
#define OPS_MOST_ROUNDS 8192

// A tile holds the rows of one task, with their arcs numbered through.
typedef struct {
    arc_t starts[OPS_MOST_PER_TASK]; // A row's first arc in the graph.
    uint firsts[OPS_MOST_PER_TASK];  // The number of that arc in the tile.
    uint vertices[OPS_MOST_PER_TASK];
    uint rows_and_arcs, dealt;
    uint task, tasks, rounds;

    uint staged[OPS_STAGED]; // NOW fills it from the front, and LATER from the back.
    uint now, later, edges, lowest;
    uint now_size, now_first, later_size, later_first;
} ops_tile_t;

// One atomic gives both the row's place and its first number, so the numbers rise with the places.
INLINE void ops_add_row(local ops_tile_t *tile, uint vertex, arc_t start, uint size) {
    const uint before = atomic_add(&tile->rows_and_arcs, OPS_ONE_ROW + size);
    const uint row = before / OPS_ONE_ROW;
    tile->vertices[row] = vertex, tile->starts[row] = start;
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
    if (turn == SKIP || (may_repeat && run->marks && !ops_is_new(run, vertex, turn)))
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
    tile->later_first = ops_reserve(run, &run->state->pile_size, tile->later, count);
    tile->later_size = min(tile->later, count - tile->later_first);
    tile->now = tile->later = 0;
}

// All work-items then store it there.
INLINE void ops_store_staged(const ops_run_t *run, local ops_tile_t *tile) {
    global ops_state_t *state = run->state;
    uint edges = 0;
    for (uint i = get_local_id(0); i < tile->now_size; i += GROUP) {
        const uint vertex = tile->staged[i], degree = degree_of(run->offsets, vertex);
        ops_frontier(run, state->side ^ 1)[tile->now_first + i] = vertex;
        if (degree < OPS_PIECE) {
            edges += degree;
        } else {
            ops_list_pieces(run, vertex, degree);
            add_wide(state->next.edges, degree);
        }
    }
    if (edges)
        atomic_add(&tile->edges, edges);
    for (uint i = get_local_id(0); i < tile->later_size; i += GROUP)
        ops_pile(run, state->pile_side)[tile->later_first + i] = tile->staged[OPS_STAGED - 1 - i];
}

// The first work-item moves on to the next batch of the task, or else the next task, or else the
// next small step. Afterwards, there is work unless `task` has reached `tasks`.
INLINE void ops_next_batch(const ops_run_t *run, local ops_tile_t *tile, bool first,
                           ops_kind_t kind) {
    global ops_state_t *state = run->state;
    if (first) {
        tile->now = tile->later = tile->edges = tile->rounds = 0, tile->lowest = UINT_MAX;
        tile->task = get_group_id(0), tile->tasks = run->request.wide ? state->tasks : 0;
    } else {
        add_wide(state->next.edges, tile->edges);
        if (tile->lowest < UINT_MAX)
            atomic_min(&state->lowest, tile->lowest);
        tile->edges = 0, tile->lowest = UINT_MAX, tile->dealt += OPS_BATCH;
        if (tile->dealt < tile->rows_and_arcs % OPS_ONE_ROW)
            return;
        tile->task += get_num_groups(0);
    }
    tile->rows_and_arcs = tile->dealt = 0;
    if (run->request.wide || tile->task < tile->tasks)
        return;

    if (first && run->request.starting)
        ops_begin(run);
    else if (state->phase != OPS_DONE)
        ops_plan(run, kind);
    const bool small = state->work <= run->request.small_step && tile->rounds < OPS_MOST_ROUNDS;
    tile->task = 0, tile->tasks = small ? state->tasks : 0;
    tile->rounds += small ? state->work / GROUP + 2 : 0;
}
