// The CPU shape of `direction-optimizing`: a whole search in one launch, run by a crew.
#include "cpu_bitsets.cl"

// A launch ends after this much work per core, so that the host can be interrupted.
#define EDGE_BUDGET (1ul << 26)
// A level gets one more core for this many edges.
#define EDGES_PER_CORE 600
#define SAMPLES 48

// What the host asks. `sources` is null if `source` is the only one.
typedef struct {
    global const uint *sources;
    uint source_count, source;
    int target, last_level;
    uint alpha, beta;
} request_t;

// Takes over what the cores have found as the frontier.
INLINE void turn_lists(const search_t *s, bool listed) {
    global state_t *state = s->state;
    ulong vertices = 0, edges = 0;
    for (uint core = 0; core < get_global_size(0); core++) {
        global list_t *used = &lists_of(state)[list_index(state->side, core)];
        global const list_t *found = &lists_of(state)[list_index(state->side ^ 1, core)];
        vertices += found->size, edges += found->edges;
        listed &= found->size <= s->capacity;
        used->edges = used->size = used->taken = 0;
    }
    state->side ^= 1, state->listed = listed;
    state->vertices = min(vertices, (ulong)s->count), state->edges = edges;
}

INLINE void end_level(const search_t *s, bool listed) {
    global state_t *state = s->state;
    const uint before = state->vertices;
    state->spent += state->edges + 64;
    turn_lists(s, listed);
    state->level++, state->in_bitsets = !listed, state->growing = state->vertices > before;
    state->unvisited = sub_sat(state->unvisited, state->vertices);
    state->unexplored = max(sub_sat(state->unexplored, state->edges), (ulong)state->unvisited);
}

INLINE void seed(const search_t *s, const request_t *request) {
    output_t out = open_output(s);
    for (uint i = 0; i < request->source_count; i++) {
        const uint source = request->sources ? request->sources[i] : request->source;
        s->distances[source] = 0;
        append(&out, source);
    }
    close_output(s, &out);
}

INLINE void start(const search_t *s) {
    global state_t *state = s->state;
    state->step = CLEAR, state->level = -1, state->going_up = false;
    state->vertices = state->edges = 0;
    state->listed_edges = state->missed_edges = 0, state->went_up = false;
    state->unvisited = s->count, state->unexplored = s->offsets[s->count];
    for (uint index = 0; index < 2 * get_global_size(0); index++)
        lists_of(state)[index].edges = lists_of(state)[index].size = lists_of(state)[index].taken =
            0;
}

INLINE void end_step(const search_t *s, const request_t *request) {
    global state_t *state = s->state;
    const step_t step = state->step;
    if (step == CLEAR)
        seed(s, request);
    state->listed_edges += step == EXPAND ? state->edges : 0;
    state->went_up |= step == BOTTOM_UP;
    state->visited_side ^= step == BOTTOM_UP;
    if (step == TO_BITSETS)
        state->in_bitsets = true;
    else if (step == TO_LISTS)
        turn_lists(s, true);
    else if (step != MARK)
        end_level(s, step == CLEAR || step == EXPAND);
}

// Estimates from a sample of the vertices how many edges a bottom-up step would look at. On a graph
// with much locality, such as a web crawl, most vertices are far from the frontier and must look at
// all their edges.
INLINE ulong bottom_up_cost(const search_t *s) {
    ulong cost = 0;
    for (uint sample = 1; sample <= SAMPLES; sample++) {
        const uint vertex = mul_hi(sample * 0x9E3779B9u, s->count); // Spread by the golden ratio.
        if (s->distances[vertex] == UNREACHED) {
            const size_t first = s->in_offsets[vertex];
            const size_t end = min((size_t)s->in_offsets[vertex + 1], first + 256);
            size_t arc = first;
            while (arc < end && s->distances[s->in_sources[arc]] == UNREACHED)
                arc++;
            cost += first < end ? arc - first + 2 : 0;
        }
    }
    return cost * s->count / SAMPLES;
}

// Beamer's rule, unless a sample says that the step would cost over twice the frontier's edges.
// That limit moves with alpha, and is given here for its default.
INLINE bool should_go_up(const search_t *s, const request_t *request) {
    global state_t *state = s->state;
    const float weight = (float)state->edges * request->alpha;
    if (!s->in_offsets) {
        state->missed_edges += weight > 5.0f * state->unexplored ? state->edges : 0;
        return false;
    }
    const bool wide = (ulong)state->vertices * request->beta > s->count;
    const bool by_rule =
        state->going_up ? state->growing || wide : state->growing && weight > state->unexplored;
    return by_rule && weight > s->count / 8 && weight > 5.0f * bottom_up_cost(s);
}

INLINE step_t choose_step(const search_t *s, const request_t *request) {
    global state_t *state = s->state;
    if (state->step == MARK)
        return SETTLE;
    if (state->step == TO_BITSETS)
        return state->going_up ? BOTTOM_UP : MARK;
    if (state->step == TO_LISTS)
        return state->listed ? EXPAND : MARK;
    state->going_up = should_go_up(s, request);
    // Where a core's cache holds the distances, bitsets gain nothing top-down.
    const bool scattered = !SLOTS && s->count > CREW_CACHED_VERTICES && state->edges > s->count / 4;
    const bool fits = state->listed || (state->in_bitsets && state->vertices <= s->capacity);
    if (!state->going_up && !scattered && fits)
        return state->listed ? EXPAND : TO_LISTS;
    return !state->in_bitsets ? TO_BITSETS : state->going_up ? BOTTOM_UP : MARK;
}

INLINE bool finished(const search_t *s, const request_t *request) {
    const int target = request->target;
    return s->state->vertices == 0 || s->state->level >= request->last_level ||
           (target != NOBODY && s->distances[target] != UNREACHED);
}

// Sets up the chosen step, and returns how many cores it can use.
INLINE uint prepare_step(const search_t *s) {
    global state_t *state = s->state;
    if (state->step != EXPAND) {
        state->tickets = 0;
        return crew_cores(&state->crew, s->count, s->count, 2 * CHUNK_VERTICES);
    }
    // With few edges per vertex, many of the edges find a new vertex and write its distance.
    const uint cores =
        s->offsets[s->count] < 8ul * s->count
            ? crew_cores_for_writing(&state->crew, s->count, state->edges, EDGES_PER_CORE)
            : crew_cores(&state->crew, s->count, state->edges, EDGES_PER_CORE);
    state->chunk = cores == 1 ? MOST_PER_CHUNK
                              : clamp(state->vertices / (8 * cores), 1u, (uint)MOST_PER_CHUNK);
    return cores;
}

INLINE void run_step(const search_t *s, bool alone) {
    uint list[CHUNK_VERTICES];
    switch (s->state->step) {
    case CLEAR:
        return clear(s);
    case EXPAND:
        return expand_lists(s, alone);
    case TO_BITSETS:
        return to_bitsets(s);
    case TO_LISTS:
        return to_lists(s);
    case MARK:
        return mark_neighbours(s, list);
    case SETTLE:
        return settle_marks(s);
    case BOTTOM_UP:
        return find_parents(s, list);
    }
}

// `numbers` holds the ints named below. `report` gets whether the search has finished, and then
// what the host needs to know to choose layouts. If `distances` is null, they and any parents
// follow the report in its buffer.
SERIAL kernel void search(global const arc_t *offsets, global const uint *targets,
                          global const uint *slots, global const arc_t *in_offsets,
                          global const uint *in_sources, global const uint *hints,
                          global const ulong *deeper, global state_t *state, global ulong *bitsets,
                          global uint *entries, global row_t *rows, global int *report,
                          global int *distances, global int *parents, global const uint *sources,
                          int16 numbers) {
    if (!distances) {
        distances = report + REPORT_SIZE;
        parents = numbers.sa ? distances + numbers.s0 : 0;
    }
    const search_t search = {.count = numbers.s0,
                             .ranks = numbers.s1,
                             .capacity = numbers.s2,
                             .offsets = offsets,
                             .targets = targets,
                             .slots = slots,
                             .in_offsets = in_offsets,
                             .in_sources = in_sources,
                             .hints = hints,
                             .deeper = deeper,
                             .distances = distances,
                             .parents = parents,
                             .state = state,
                             .bitsets = bitsets,
                             .entries = entries,
                             .rows = rows};
    const request_t request = {.sources = sources,
                               .source_count = numbers.s3,
                               .source = numbers.s4,
                               .target = numbers.s5,
                               .last_level = numbers.s6,
                               .alpha = numbers.s7,
                               .beta = numbers.s8};
    const bool resumed = numbers.s9;
    const search_t *s = &search;

    for (member_t me = crew_join(&state->crew); crew_next(&state->crew, &me);) {
        if (me.working)
            run_step(s, me.alone);
        if (!crew_finish(&state->crew, &me))
            continue;

        if (me.working) {
            const int level = state->level;
            end_step(s, &request);
            const bool done = state->level > level && finished(s, &request);
            if (!done)
                state->step = choose_step(s, &request);
            if (done || state->spent > EDGE_BUDGET * get_global_size(0)) {
                const ulong arcs = offsets[s->count];
                report[0] = done, report[1] = state->went_up;
                report[2] = 3 * state->missed_edges > arcs,
                report[3] = 2 * state->listed_edges > arcs;
                crew_dismiss(&state->crew, &me);
                continue;
            }
        } else {
            state->spent = 0;
            if (!resumed)
                start(s);
        }
        crew_open(&state->crew, &me, prepare_step(s));
    }
}
