// The steps of the CPU shape of a near-far search, for one core or for a crew.
//
// Each core has two near queues and two far piles, of which a step reads one and writes the other.
// A core takes from its own list and then from the others', so on a road map it keeps to one
// stretch of the front. If a list overflows, the distances are still right, and the lists are made
// anew.
#include "clgraph/crew.cl"
#include "near_far_lists.cl"

// A band is widened until relaxing it is this many times the work of splitting the pile.
#define WORK_PER_SPLIT 4
#define LEAST_WORK_ALONE 300
// A band that is far too wide relaxes its edges again and again, as Bellman-Ford does. So whenever
// the search has done this many passes' worth of work, its band is cut to this fraction.
#define PASSES_PER_NARROWING 4
#define NARROWING 256

typedef enum { CLEAR, RELAX, SPLIT, REBUILD, DONE } step_t;

typedef struct {
    ulong size, edges;
    value_t lowest;
    uint taken;
} __attribute__((aligned(4 * LINE_WORDS))) list_t;

// Four `list_t` per core follow it in its buffer.
typedef struct {
    crew_t crew;
    step_t step;
    uint near_side, far_side; // The lists that a step adds to.
    uint size, chunk;         // The step's entries, and how many make a task.
    ulong band_work, spent, work_since_narrowing;
    value_t delta, least_delta, threshold, old_threshold;
} __attribute__((aligned(4 * LINE_WORDS))) state_t;

typedef struct {
    problem_t problem;
    uint cores, capacity;
    float least_delta;
    uint least_work; // A band with less work than this does not repay its steps.
    global state_t *state;
    global entry_t *near;
    global uint *far;
    global uint *touched; // Null unless there is one core. Its first entry is its size.
} search_t;

INLINE global list_t *near_list(const search_t *s, uint core, uint side) {
    return (global list_t *)(s->state + 1) + 4 * core + side;
}

INLINE global list_t *far_list(const search_t *s, uint core, uint side) {
    return near_list(s, core, 2 + side);
}

INLINE size_t list_start(const search_t *s, uint core, uint side) {
    return (size_t)(2 * core + side) * (s->capacity + 1);
}

INLINE void empty_list(global list_t *list) {
    list->size = list->edges = list->taken = 0, list->lowest = INFINITY;
}

INLINE output_t open_output(const search_t *s, uint core) {
    global const state_t *state = s->state;
    return (output_t){.threshold = state->threshold,
                      .old_threshold = state->old_threshold,
                      .near = s->near + list_start(s, core, state->near_side),
                      .far = s->far + list_start(s, core, state->far_side),
                      .touched = s->touched ? s->touched + 1 : 0,
                      .near_size = near_list(s, core, state->near_side)->size,
                      .far_size = far_list(s, core, state->far_side)->size,
                      .touched_size = s->touched ? s->touched[0] : 0,
                      .capacity = s->capacity,
                      .lowest = INFINITY};
}

INLINE void close_output(const search_t *s, uint core, const output_t *out) {
    global list_t *near = near_list(s, core, s->state->near_side);
    near->size = out->near_size, near->edges = out->edges, near->lowest = out->lowest;
    far_list(s, core, s->state->far_side)->size = out->far_size;
    if (s->touched)
        s->touched[0] = out->touched_size;
}

INLINE void start(const search_t *s) {
    global state_t *state = s->state;
    state->step = CLEAR, state->near_side = state->far_side = 0, state->band_work = 0;
    state->work_since_narrowing = 0, state->least_delta = s->least_delta;
    state->delta = s->least_delta / 2, state->threshold = -s->least_delta;
    for (uint list = 0; list < 4 * s->cores; list++)
        empty_list(near_list(s, 0, list));
}

// A source starts in the pile.
INLINE void seed(const search_t *s, uint source, value_t distance) {
    global list_t *pile = far_list(s, 0, s->state->far_side);
    s->problem.distances[source] = distance;
    s->far[list_start(s, 0, s->state->far_side) + min(pile->size++, (ulong)s->capacity)] = source;
}

// Each core's lists get an equal run of the vertices, which is sure to fit.
INLINE void rebuild(const search_t *s) {
    for (ulong core = 0, count = s->problem.count; core < s->cores; core++) {
        output_t out = open_output(s, core);
        out.near_size = out.far_size = 0;
        split(&s->problem, 0, count * core / s->cores, count * (core + 1) / s->cores, &out);
        close_output(s, core, &out);
    }
}

// Runs a RELAX or a SPLIT step.
INLINE void take_entries(const search_t *s, uint own, bool alone) {
    global const state_t *state = s->state;
    const bool relaxing = state->step == RELAX;
    const uint side = (relaxing ? state->near_side : state->far_side) ^ 1, chunk = state->chunk;
    output_t out = open_output(s, own);
    for (uint turn = 0, core = own; turn < s->cores; turn++) {
        global list_t *list = relaxing ? near_list(s, core, side) : far_list(s, core, side);
        const size_t start = list_start(s, core, side), size = list->size;
        while (list->taken < size) {
            const size_t taken =
                alone ? (list->taken += chunk) - chunk : atomic_add(&list->taken, chunk);
            const size_t first = min(taken, size), end = min(taken + chunk, size);
            if (relaxing)
                relax(&s->problem, s->near + start + first, end - first, &out, alone);
            else
                split(&s->problem, s->far + start, first, end, &out);
        }
        core = core + 1 < s->cores ? core + 1 : 0;
    }
    close_output(s, own, &out);
}

INLINE void run_step(const search_t *s, uint core, bool alone) {
    if (s->state->step == REBUILD)
        rebuild(s);
    else
        take_entries(s, core, alone);
}

// The near queues are empty, so every distance up to the threshold is final.
INLINE void next_band(const search_t *s, value_t lowest) {
    global state_t *state = s->state;
    ulong size = 0;
    bool whole = true;
    for (uint core = 0; core < s->cores; core++) {
        const ulong own = far_list(s, core, state->far_side)->size;
        size += own, whole &= own <= s->capacity;
        empty_list(far_list(s, core, state->far_side ^ 1));
    }
    state->old_threshold = state->threshold;
    if (state->step == SPLIT && lowest < INFINITY)
        state->threshold = lowest; // The last band was empty.
    else if (state->band_work < WORK_PER_SPLIT * size + s->least_work)
        state->delta *= 2; // The splits cost more than a wider band would waste.
    else if (state->band_work > 4 * (WORK_PER_SPLIT * size + s->least_work))
        state->delta = fmax(state->delta / 2, state->least_delta);
    state->threshold += size ? state->delta : 0;
    state->step = !size ? DONE : whole ? SPLIT : REBUILD;
    state->far_side ^= 1, state->band_work = 0;
    state->size = min(size, (ulong)s->problem.count);
}

// Lowers the threshold within a band. The lists must then be made anew.
INLINE void narrow_band(global state_t *state) {
    const value_t start = fmax(state->threshold - state->delta, state->old_threshold);
    state->delta = fmax(state->delta / NARROWING, (value_t)1e-30f);
    state->least_delta = fmin(state->least_delta, state->delta);
    state->threshold = fmin(start + state->delta, state->threshold);
    state->work_since_narrowing = 0;
}

// Ends a step and chooses the next. Returns about how much work that is.
INLINE ulong plan_step(const search_t *s) {
    global state_t *state = s->state;
    ulong size = 0, edges = 0;
    value_t lowest = INFINITY;
    bool whole = true;
    for (uint core = 0; core < s->cores; core++) {
        global const list_t *found = near_list(s, core, state->near_side);
        size += found->size, edges += found->edges, whole &= found->size <= s->capacity;
        lowest = LESSER(lowest, found->lowest);
        empty_list(near_list(s, core, state->near_side ^ 1));
    }
    const uint before = state->step == RELAX ? state->size : 0;
    state->near_side ^= 1, state->band_work += edges + before, state->spent += edges + 64;
    state->work_since_narrowing += edges + before;
    if (size == 0) {
        next_band(s, lowest);
        state->chunk = 4 * MOST_PER_CHUNK;
        return state->step == SPLIT ? state->size / 2 : 0;
    }
    const problem_t *p = &s->problem;
    if (state->work_since_narrowing >
        PASSES_PER_NARROWING * ((ulong)p->offsets[p->count] + p->count))
        narrow_band(state), whole = false;
    state->step = whole ? RELAX : REBUILD, state->size = size, state->chunk = MOST_PER_CHUNK;
    const float degree = before ? (float)edges / before : (float)p->offsets[p->count] / p->count;
    return whole ? size * (degree + 2) : 0;
}
