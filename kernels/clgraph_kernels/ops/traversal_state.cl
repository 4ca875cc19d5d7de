// The state of a traversal, and the choice of its next step. Both shapes keep these on the device,
// so that a small step needs no trip to the host.
//
// An EXPAND step visits the edges of the frontier. A SPLIT step takes a list of vertices, and moves
// those whose turn has come to the frontier. The first step splits the list that the host gave.
// With keys, the later ones split the pile whenever the frontier is empty and the limit has risen:
// Davidson, Baxter, Garland and Owens, "Work-efficient parallel GPU methods for single-source
// shortest paths" (IPDPS 2014).
#include "../append.cl"
#include "../schedule.cl"
#include "../operators.cl"
#include "ranks.cl"

typedef enum { OPS_DONE, OPS_SPLIT, OPS_EXPAND } ops_phase_t;

// A vertex with at least OPS_PIECE edges is a hub. Each piece of its edges is a task of its own.
#ifdef SHAPE_CPU
#define OPS_PIECE 1024
#define OPS_MOST_PER_TASK 256
#define OPS_LEAST_BAND 3000
#else
#define OPS_PIECE (4 * GROUP)
#define OPS_MOST_PER_TASK (GROUP < 256 ? GROUP : 256)
#define OPS_LEAST_BAND (2 * GROUP)
#endif

#define OPS_MOST_STRETCHES 16

typedef struct {
    uint vertex, skipped;
} ops_piece_t;

// What the host asks for. It has the layout of _REQUEST in traversal.py.
typedef struct {
    ulong max_edges;
    uint count, given_size, piece_capacity, max_steps, small_step, stop_at_first;
    ushort starting, wide; // Whether it is the first launch, and one for a wide step on a GPU.
    float width;
} ops_request_t;

// The size of a frontier. Its edges are counted in two words, for `add_wide`.
typedef struct {
    uint size, pieces, edges[2];
} ops_tally_t;

// The fields up to `overflowed` have the layout of _STATE in traversal.py.
typedef struct {
    ulong added, visited; // The vertices that all steps have added, and the edges that they took.
    ops_tally_t current;
    uint phase, steps, side;
    uint stamp; // It numbers the steps of all traversals, so that the marks need no clearing.
    uint overflowed;

    uint first_stamp, opening, pile_side;
    uint entries, per_task, tasks, stretches; // The step's list, and how it is cut up.
    uint floor, limit; // A split takes the ranks in this range, and drops lower ones.
    float width;
    ulong work, band_work, launch_work;

    // What a step writes is kept off the cache lines that it reads.
    uint padding[LINE_WORDS];
    ops_tally_t next;
    uint pile_size, lowest;
    uint more_padding[LINE_WORDS];
    crew_t crew;
    uint taken[OPS_MOST_STRETCHES][LINE_WORDS]; // See `ops_next_task`.
} ops_state_t;

typedef struct {
    ops_request_t request;
    global const arc_t *offsets;
    global const uint *targets;
    global const uint *given;  // Null stands for all vertices.
    global const uint *active; // When pulling, the frontier's bitset. Otherwise it is null.
    global uint *even, *odd;   // The frontiers, which take turns.
    global uint *piles;        // Two of them, which take turns.
    global uint *marks;        // A stamp per vertex for the frontier, and one for the pile.
    global ops_piece_t *pieces;
    global ops_state_t *state;
} ops_run_t;

#define OPS_PARAMETERS                                                                             \
    ops_request_t request, global const arc_t *offsets, global const uint *targets,                \
        global const uint *given, global const uint *active, global uint *even, global uint *odd,  \
        global uint *piles, global uint *marks, global ops_piece_t *pieces,                        \
        global ops_state_t *state
#define OPS_RUN {request, offsets, targets, given, active, even, odd, piles, marks, pieces, state}

INLINE global uint *ops_frontier(const ops_run_t *run, uint side) {
    return side ? run->odd : run->even;
}

INLINE global uint *ops_pile(const ops_run_t *run, uint side) {
    return run->piles + (size_t)side * run->request.count;
}

INLINE global ops_piece_t *ops_pieces(const ops_run_t *run, uint side) {
    return run->pieces + (size_t)side * run->request.piece_capacity;
}

// The list that the current step reads. Null stands for all vertices.
INLINE global const uint *ops_entries(const ops_run_t *run) {
    global const ops_state_t *state = run->state;
    if (state->phase == OPS_EXPAND)
        return ops_frontier(run, state->side);
    return state->opening ? run->given : ops_pile(run, state->pile_side ^ 1);
}

// Where a split sends a vertex. The first split of keys only fills the pile and finds their least.
INLINE turn_t ops_turn(uint rank, uint floor, uint limit, bool opening) {
    return opening || rank > limit ? LATER : rank >= floor ? NOW : SKIP;
}

// Whether this is the vertex's first entry: in this step for NOW, and in this traversal for LATER.
INLINE bool ops_is_new(const ops_run_t *run, uint vertex, turn_t turn) {
    const uint stamp = turn == NOW ? run->state->stamp : run->state->first_stamp;
    global uint *mark = run->marks + (turn == NOW ? 0 : (size_t)run->request.count) + vertex;
    return atomic_xchg(mark, stamp) != stamp;
}

// Reserves `size` places at the end of a list, and returns the first. If they do not fit, the
// traversal fails, and the caller must store nothing beyond the capacity.
INLINE uint ops_reserve(const ops_run_t *run, global uint *tail, uint size, uint capacity) {
    const uint first = size ? min(atomic_add(tail, size), capacity) : 0;
    if (size > capacity - first)
        atomic_or(&run->state->overflowed, 1);
    return first;
}

INLINE void ops_list_pieces(const ops_run_t *run, uint hub, uint degree) {
    const uint count = (degree - 1) / OPS_PIECE + 1, capacity = run->request.piece_capacity;
    const uint first = ops_reserve(run, &run->state->next.pieces, count, capacity);
    for (uint piece = 0; piece < min(count, capacity - first); piece++)
        ops_pieces(run, run->state->side ^ 1)[first + piece] =
            (ops_piece_t){hub, piece * OPS_PIECE};
}

// Cuts a list into tasks that have about a piece's worth of work each, and one task per piece.
INLINE void ops_set_step(global ops_state_t *state, ops_phase_t phase, uint entries, ulong edges,
                         uint pieces) {
    state->phase = phase, state->entries = entries, state->work = entries + edges;
    const float share = (float)OPS_PIECE * entries / (float)(state->work + 1);
    state->per_task = clamp((uint)share, 1u, (uint)OPS_MOST_PER_TASK);
    state->tasks = (entries + state->per_task - 1) / state->per_task + pieces;
    state->stamp++;
}

INLINE void ops_clear(global ops_tally_t *tally) {
    tally->size = tally->pieces = tally->edges[0] = tally->edges[1] = 0;
}

INLINE void ops_begin(const ops_run_t *run) {
    global ops_state_t *state = run->state;
    state->added = state->visited = state->band_work = 0;
    state->steps = state->side = state->overflowed = state->pile_side = state->pile_size = 0;
    state->opening = true, state->floor = state->limit = 0, state->lowest = UINT_MAX;
    state->width = run->request.width;
    ops_clear(&state->current), ops_clear(&state->next);
    const uint size = run->request.given_size;
    ops_set_step(state, size ? OPS_SPLIT : OPS_DONE, size, 0, 0);
    state->first_stamp = state->stamp;
}

// The frontier is empty, so raise the limit and split the pile.
INLINE void ops_next_band(const ops_run_t *run, ops_kind_t kind) {
    global ops_state_t *state = run->state;
    const ulong split_work = state->pile_size + OPS_LEAST_BAND;
    state->floor = state->opening ? 0 : state->limit + 1;
    if (state->phase == OPS_SPLIT)
        state->limit = state->lowest; // The last band was empty.
    else if (state->band_work < 2 * split_work)
        state->width *= 2; // The splits cost more than a wider band would waste.
    else if (state->band_work > 8 * split_work)
        state->width = fmax(state->width / 2, run->request.width);
    state->limit = ops_raised(state->limit, state->width, max(state->floor, state->limit), kind);
    ops_set_step(state, OPS_SPLIT, state->pile_size, 0, 0);
    state->pile_side ^= 1, state->pile_size = 0, state->band_work = 0, state->lowest = UINT_MAX;
}

// Ends the step that has just run, and sets up the next one.
INLINE void ops_plan(const ops_run_t *run, ops_kind_t kind) {
    global ops_state_t *state = run->state;
    const uint size = state->next.size, pieces = state->next.pieces;
    const ulong edges = upsample(state->next.edges[1], state->next.edges[0]);
    const bool expanded = state->phase == OPS_EXPAND;
    state->current.size = size, state->current.edges[0] = edges;
    state->current.edges[1] = edges >> 32;
    state->side ^= 1, state->steps += expanded, state->added += expanded ? size : 0;
    ops_clear(&state->next);

    if (state->overflowed || state->steps >= run->request.max_steps ||
        (expanded && edges > run->request.max_edges) || (!size && !state->pile_size)) {
        ops_set_step(state, OPS_DONE, 0, 0, 0);
    } else if (size) {
        ops_set_step(state, OPS_EXPAND, size, edges, pieces);
        state->visited += edges, state->band_work += state->work;
    } else {
        ops_next_band(run, kind);
    }
    state->opening = false;
}
