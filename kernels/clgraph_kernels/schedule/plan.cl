// The choice of a traversal's next step, which one work-item makes between two steps.
//
// The first step splits the list that the host gave. Without keys, each frontier is then pushed or
// pulled, whichever looks at fewer edges: Beamer, Asanovic and Patterson, "Direction-optimizing
// breadth-first search" (SC 2012). With keys, the pile is split whenever the frontier is empty and
// the limit has risen: Davidson, Baxter, Garland and Owens, "Work-efficient parallel GPU methods
// for single-source shortest paths" (IPDPS 2014).
//
// The shape supplies `ops_set_step`, `ops_take_totals`, `ops_begin_level`, `ops_after_conversion`,
// `ops_empty_lists`, `ops_band_target` and OPS_NAME(_lowest).
#pragma clgraph repeat

// Pulling clearly gains at this many times the edges at which it is first considered.
#define OPS_CLEAR_GAIN 5
#define OPS_SAMPLES 48
// A band that is far too wide relaxes its edges again and again, as Bellman-Ford does. So whenever
// the search has done this many passes' worth of work, its band is cut to this fraction.
#define OPS_PASSES_PER_NARROWING 4
#define OPS_NARROWING 256

INLINE void OPS_NAME(_split_given)(const ops_run_t *run) {
    const uint size = run->request.given_size;
    ops_set_step(run, size ? OPS_SPLIT : OPS_DONE, size, 0);
    run->state->first_stamp = run->state->stamp;
}

// The host has already given the vertices their first values if `started`.
INLINE void OPS_NAME(_begin)(const ops_run_t *run, bool started) {
    global ops_state_t *state = run->state;
    ops_empty_lists(run);
    state->added = state->visited = state->size = state->edges = state->missed_edges = 0;
    state->explored = state->band_work = state->work_since_narrowing = 0;
    state->steps = state->side = state->pulls = state->overflowed = state->pile_side = 0;
    state->has_floor = state->pulling = state->scattered = state->stopping = false;
    OPS_AS_KEY(state->limit) = OPS_AS_KEY(state->floor) = 0;
    OPS_AS_WIDTH(state->width) = OPS_AS_WIDTH(state->least_width) = run->request.width;
    state->source = OPS_GIVEN;
    state->lookup_gap = 1;
    if (OPS_STARTS && !started)
        ops_set_step(run, OPS_START, run->request.count, 0);
    else
        OPS_NAME(_split_given)(run);
}

// Estimates from a sample of the vertices how many edges a pull would look at. On a graph with much
// locality, such as a web crawl, most vertices are far from the frontier and look at all theirs.
INLINE ulong OPS_NAME(_pull_cost)(OPS_CONTEXT) {
    ulong cost = 0;
    for (uint sample = 1; sample <= OPS_SAMPLES; sample++) {
        const uint vertex = mul_hi(sample * 0x9E3779B9u, run->request.count); // The golden ratio.
        if (!OPS_NAME(_wants)(vertex, OPS_SAME_CONTEXT))
            continue;
        const size_t first = run->in_offsets[vertex];
        const size_t end = min((size_t)run->in_offsets[vertex + 1], first + 256);
        size_t arc = first;
        while (arc < end && OPS_NAME(_wants)(run->in_sources[arc], OPS_SAME_CONTEXT))
            arc++;
        cost += first < end ? arc - first + 2 : 0;
    }
    return cost * run->request.count / OPS_SAMPLES;
}

// The edges that are left after the current frontier's. A traversal that has followed many more
// edges than there are must be coming back to its vertices.
INLINE ulong OPS_NAME(_unexplored)(const ops_run_t *run, ulong frontier_edges) {
    global const ops_state_t *state = run->state;
    const ulong count = run->request.count, arcs = run->offsets[count];
    if (state->explored > 2 * arcs)
        return arcs;
    return max(sub_sat(arcs, state->explored + frontier_edges), sub_sat(count, state->added));
}

// Counts the edges of the step that has just run, and notes if it should clearly have pulled.
INLINE void OPS_NAME(_count_explored)(const ops_run_t *run, ulong followed) {
    global ops_state_t *state = run->state;
    state->explored += state->pulling ? state->edges : followed;
    if (!run->in_offsets && (float)followed * run->request.alpha >
                                (float)OPS_CLEAR_GAIN * OPS_NAME(_unexplored)(run, 0))
        state->missed_edges += followed;
}

// Beamer's rule. A CPU also takes a sample, and a GPU keeps to pushing while one work-group can.
INLINE bool OPS_NAME(_should_pull)(bool growing, OPS_CONTEXT) {
    global const ops_state_t *state = run->state;
    if (!run->in_offsets)
        return false;
    const ulong count = run->request.count, unexplored = OPS_NAME(_unexplored)(run, state->edges);
    const float weight = (float)state->edges * run->request.alpha;
    const bool wide = state->size * run->request.beta > count;
    if (!(state->pulling ? growing || wide : growing && weight > unexplored))
        return false;
#ifdef SHAPE_CPU
    return weight > count / 8 &&
           weight > (float)OPS_CLEAR_GAIN * OPS_NAME(_pull_cost)(OPS_SAME_CONTEXT);
#else
    return max(state->size, state->edges) > run->request.small_step;
#endif
}

#if OPS_ORDERED
INLINE void OPS_NAME(_set_limit)(global ops_state_t *state) {
    const OPS_KEY base = OPS_AS_KEY(state->base);
    const OPS_WIDTH width = OPS_AS_WIDTH(state->width);
    if (OPS_KIND == OPS_FLOAT)
        OPS_AS_KEY(state->limit) = base + width;
    else
        OPS_AS_KEY(state->limit) =
            OPS_KEY_OF_RANK(add_sat(OPS_RANK(base), convert_uint_sat(width)));
}

// The frontier is empty, so raise the limit and split the pile.
INLINE void OPS_NAME(_next_band)(const ops_run_t *run) {
    global ops_state_t *state = run->state;
    const OPS_KEY limit = OPS_AS_KEY(state->limit);
    const ulong target = ops_band_target(run);
    OPS_AS_KEY(state->floor) = limit;
    state->has_floor = state->source != OPS_GIVEN;
    if (state->phase == OPS_SPLIT) { // The last band was empty.
        OPS_AS_KEY(state->base) = OPS_NAME(_lowest)(run);
    } else {
        const OPS_WIDTH width = OPS_AS_WIDTH(state->width);
        const bool steps_by_one = OPS_KIND != OPS_FLOAT && width < 1;
        OPS_AS_KEY(state->base) = steps_by_one && limit < OPS_HIGHEST_KEY ? limit + 1 : limit;
        if (state->band_work < target) // The splits cost more than a wider band would waste.
            OPS_AS_WIDTH(state->width) = isinf(2 * width) ? width : 2 * width;
        else if (state->band_work > 4 * target)
            OPS_AS_WIDTH(state->width) = fmax(width / 2, OPS_AS_WIDTH(state->least_width));
    }
    OPS_NAME(_set_limit)(state);
    state->source = OPS_PILE;
    state->pile_side ^= 1;
    ops_set_step(run, OPS_SPLIT, state->pile_size, 0);
    state->pile_size = state->band_work = 0;
}

// Lowers the limit within a band. The frontier and the pile are then made anew from the keys.
INLINE void OPS_NAME(_narrow_band)(const ops_run_t *run) {
    global ops_state_t *state = run->state;
    const OPS_WIDTH wide = OPS_AS_WIDTH(state->width);
    const OPS_WIDTH narrow = wide > OPS_NARROWING * FLT_MIN ? wide / OPS_NARROWING : wide;
    OPS_AS_WIDTH(state->width) = narrow;
    OPS_AS_WIDTH(state->least_width) = fmin(OPS_AS_WIDTH(state->least_width), narrow);
    state->work_since_narrowing = 0;
    OPS_NAME(_set_limit)(state);
    ops_empty_lists(run);
    state->source = OPS_EVERY;
    ops_set_step(run, OPS_SPLIT, run->request.count, 0);
}
#endif

INLINE bool OPS_NAME(_must_stop)(bool expanded, OPS_CONTEXT) {
    global const ops_state_t *state = run->state;
    const uint until = run->request.until;
    return state->overflowed || state->steps >= run->request.max_steps ||
           (expanded && state->edges > run->request.max_edges) ||
           (until != OPS_NOBODY && !OPS_NAME(_wants)(until, OPS_SAME_CONTEXT));
}

// Takes over what the last steps found as the frontier, and chooses what to do with it.
INLINE void OPS_NAME(_swap_frontiers)(OPS_CONTEXT) {
    global ops_state_t *state = run->state;
    const ulong count = run->request.count, size_before = state->size;
    const bool expanded = state->phase != OPS_SPLIT, tests = OPS_OPERATOR == OPS_TRAVERSE;
    const ops_totals_t totals = ops_take_totals(run, OPS_ORDERED);
    if (expanded) {
        state->steps++;
        state->added += totals.size;
        state->visited += totals.followed;
    }
    if (expanded && OPS_ORDERED)
        state->band_work += totals.followed + size_before;
    if (expanded && OPS_OPERATOR == OPS_RELAX)
        state->work_since_narrowing += totals.followed + size_before;
    if (expanded && tests)
        OPS_NAME(_count_explored)(run, totals.followed);
    state->size = totals.size;
    state->edges = totals.edges;
    state->side ^= 1;
    if (OPS_OPERATOR == OPS_ADVANCE || OPS_OPERATOR == OPS_ADVANCE_IN_ORDER)
        if (state->size > count || state->pile_size > count)
            state->overflowed = true;

    if (OPS_NAME(_must_stop)(expanded, OPS_SAME_CONTEXT) || (!state->size && !state->pile_size)) {
        state->stopping = true;
        ops_begin_level(run, tests, false);
        return;
    }
#if OPS_ORDERED
    if (!state->size)
        return OPS_NAME(_next_band)(run);
    if (OPS_OPERATOR == OPS_RELAX &&
        state->work_since_narrowing > OPS_PASSES_PER_NARROWING * (run->offsets[count] + count))
        return OPS_NAME(_narrow_band)(run);
#endif
    const bool growing = state->size > size_before;
    ops_begin_level(run, tests, tests && OPS_NAME(_should_pull)(growing, OPS_SAME_CONTEXT));
    if (tests)
        state->pulls += state->pulling;
}

// Ends the step that has just run, and sets up the next one.
INLINE void OPS_NAME(_plan)(OPS_CONTEXT) {
    global ops_state_t *state = run->state;
    const uint put_off = min(state->next.put_off, run->request.piece_capacity);
    if (state->phase == OPS_START) {
        OPS_NAME(_split_given)(run);
    } else if (state->phase == OPS_MARK || state->phase == OPS_MASK || state->phase == OPS_EXPORT) {
        ops_after_conversion(run);
    } else if (put_off) {
        state->next.put_off = 0;
        ops_set_step(run, OPS_HUBS, put_off, (ulong)put_off * OPS_PIECE);
    } else {
        OPS_NAME(_swap_frontiers)(OPS_SAME_CONTEXT);
    }
}
