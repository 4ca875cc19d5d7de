// The layout is a run of vectors of eight indices into the offers, slice after slice.
//
// A slice of short rows has `width` vectors, with one row in each lane. A slice with a long row is
// RAGGED: a vector of lengths comes first, and then each row fills that many vectors of its own.
#include "clgraph/schedule.cl"
#include "sweeps.cl"

#define WINDOW (1u << WINDOW_BITS)
#define RAGGED 48
// The vectors of a long row that are added up without compensation.
#define PLAIN_RUN 16

INLINE uint vectors_for(uint degree) {
    return (degree + SLICE - 1) / SLICE;
}

INLINE uint class_of(global const arc_t *offsets, uint vertex) {
    return min(degree_of(offsets, vertex), (uint)RAGGED);
}

// A counting sort of one window by falling degree. `sizes` gets the vectors that it will take.
SERIAL kernel void sort_window(uint count, global const arc_t *offsets, global uint *positions,
                               global uchar *widths, global ulong *sizes) {
    const uint first = get_global_id(0) * WINDOW, size = min(count - first, WINDOW);
    uint cursors[RAGGED + 1] = {0}, degrees[WINDOW + SLICE];
    for (uint i = 0; i < size; i++)
        cursors[class_of(offsets, first + i)]++;
    for (uint class = RAGGED + 1, start = 0; class --;) {
        const uint members = cursors[class];
        cursors[class] = start;
        start += members;
    }
    // A slice's vertices cannot see each other's new scores, so they come from places far apart.
    for (uint turn = 0; turn < WINDOW; turn++) {
        const uint i = turn % SLICE * (WINDOW / SLICE) + turn / SLICE;
        if (i < size) {
            const uint place = cursors[class_of(offsets, first + i)]++;
            positions[first + i] = first + place, degrees[place] = degree_of(offsets, first + i);
        }
    }
    for (uint lane = 0; lane < SLICE; lane++)
        degrees[size + lane] = 0;

    ulong vectors = 0;
    for (uint place = 0; place < size; place += SLICE) {
        const uint width = min(degrees[place], (uint)RAGGED);
        widths[(first + place) / SLICE] = width;
        vectors += width == RAGGED ? 1 : width;
        for (uint lane = 0; width == RAGGED && lane < SLICE; lane++)
            vectors += vectors_for(degrees[place + lane]);
    }
    sizes[get_global_id(0)] = vectors;
}

// Window w's vectors begin at starts[w]. Part p is the windows from bounds[p] to bounds[p + 1]. The
// parts that are `phases` apart are swept at the same time.
#define LAYOUT                                                                                     \
    uint count, uint phases, global const uint *bounds, global const ulong *starts,                \
        global const uchar *widths, global uint *indices, global value_t *probabilities

// An edge from another part of the same phase reads the copy of the offers that does not change
// during the sweep, so no result depends on timing. Padding reads the last entry of that copy,
// which is always 0.
SERIAL kernel void fill_window(LAYOUT, uint padded, global const uint *positions,
                               global const uchar *phase_of, global const arc_t *offsets,
                               global const uint *sources,
                               global const value_t *unsorted_probabilities) {
    const uint window = get_global_id(0), first = window * WINDOW,
               size = min(count - first, WINDOW);
    uint part = phase_of[window];
    while (bounds[part + 1] <= window)
        part += phases;
    const uint own_first = bounds[part], own_size = bounds[part + 1] - own_first;
    const uint phase = phase_of[window];
    ushort order[WINDOW];
    for (uint i = 0; i < size; i++)
        order[positions[first + i] - first] = i;

    size_t at = starts[window] * SLICE;
    for (uint place = 0; place < size; place += SLICE) {
        const uint width = widths[(first + place) / SLICE];
        const bool ragged = width == RAGGED;
        const size_t head = at, stride = ragged ? 1 : SLICE;
        at += SLICE * (ragged ? 1 : width);
        for (uint lane = 0; lane < SLICE; lane++) {
            const bool real = place + lane < size;
            const uint vertex = real ? first + order[place + lane] : first;
            const uint degree = real ? degree_of(offsets, vertex) : 0;
            const uint length = ragged ? vectors_for(degree) * SLICE : width;
            const size_t arc = offsets[vertex], row = ragged ? at : head + lane;
            if (ragged)
                indices[head + lane] = length / SLICE, at += length;
#pragma nounroll
            for (size_t i = 0; i < length; i++) {
                uint index = 2 * padded - 1;
                if (i < degree) {
                    const uint source = sources[arc + i], from = source / WINDOW;
                    const uint racing = (phase_of[from] == phase) & (from - own_first >= own_size);
                    index = positions[source] + (padded & -racing);
                }
                indices[row + i * stride] = index;
#if WEIGHTED
                probabilities[row + i * stride] = i < degree ? unsorted_probabilities[arc + i] : 0;
#endif
            }
        }
    }
}

INLINE values_t gather(global const value_t *offers, global const uint *indices,
                       global const value_t *probabilities, size_t vector) {
    global const uint *at = indices + vector * SLICE;
    const values_t offered = (values_t)(offers[at[0]], offers[at[1]], offers[at[2]], offers[at[3]],
                                        offers[at[4]], offers[at[5]], offers[at[6]], offers[at[7]]);
#if WEIGHTED
    return offered * ((global const values_t *)probabilities)[vector];
#else
    return offered;
#endif
}

INLINE values_t gather_run(global const value_t *offers, global const uint *indices,
                           global const value_t *probabilities, size_t first, size_t end) {
    values_t sum = 0;
#pragma nounroll
    for (size_t vector = first; vector < end; vector++)
        sum += gather(offers, indices, probabilities, vector);
    return sum;
}

INLINE values_t gather_ragged(global const value_t *offers, global const uint *indices,
                              global const value_t *probabilities, size_t *at) {
    global const uint *lengths = indices + (*at)++ * SLICE;
    value_t received[SLICE];
#pragma nounroll
    for (uint lane = 0; lane < SLICE; lane++) {
        totals_t totals = {0, 0};
        for (const size_t end = *at + lengths[lane]; *at < end;) {
            const size_t pause = min(*at + PLAIN_RUN, end);
            add_to(&totals, gather_run(offers, indices, probabilities, *at, pause));
            *at = pause;
        }
        received[lane] = ACROSS(totals.sum);
    }
    return vload8(0, received);
}

// Each window has a row of `partials`.
INLINE void sweep_window(size_t window, LAYOUT, UPDATE_PARAMETERS, global value_t *partials) {
    global const value_t *each_offer = (global const value_t *)offers;
    const size_t end = min((window + 1) * (WINDOW / SLICE), (size_t)vectors_for(count));
    size_t at = starts[window];
    sums_t sums = no_sums();
    for (size_t slice = window * (WINDOW / SLICE); slice < end; slice++) {
        const uint width = widths[slice];
        values_t received;
        if (width == RAGGED) {
            received = gather_ragged(each_offer, indices, probabilities, &at);
        } else {
            received = gather_run(each_offer, indices, probabilities, at, at + width);
            at += width;
        }
        update(slice, received, &sums, UPDATE);
    }
    store_sums(&sums, 0, partials + SUM_KINDS * window);
}

typedef enum { BEGIN, SWEEP, MIX, COLLECT } step_t;

// A stretch per work-item follows it in its buffer.
typedef struct {
    crew_t crew;
    step_t step;
    uint phase, sweeps_in_launch, padding[LINE_WORDS - 3];
} progress_t;

// A launch ends after about this many vectors per core, so that the host can be interrupted.
#define LAUNCH_VECTORS (1u << 25)
// A step gets one more core for this many vectors.
#define VECTORS_PER_CORE 48

// The leader ends a step and chooses the next. It returns false if the launch should end.
INLINE bool plan_step(global progress_t *progress, uint phases, global const value_t *partials,
                      goal_t goal, uint most_sweeps, global control_t *control) {
    if (progress->step == COLLECT)
        return false;
    if (progress->step == MIX) {
        progress->step = SWEEP;
        return ++progress->sweeps_in_launch < most_sweeps;
    }
    if (progress->step == SWEEP && ++progress->phase < phases)
        return true;
    const bool first = progress->step == BEGIN;
    conclude(partials, (goal.count - 1) / WINDOW + 1, first, goal, 0, control);
    progress->phase = 0;
    progress->step = first ? SWEEP : control->stopped ? COLLECT : MIX;
    return control->stopped != GAVE_UP;
}

// Runs the whole iteration. In every step a member takes its own parts, which its cache may still
// hold, and then any that nobody has taken. Who takes a part changes no result. The scores share
// their memory with `moves`.
SERIAL kernel void converge(LAYOUT, SCORE_PARAMETERS, uint slices, global const uint *positions,
                            global const values_t *start, global pairs_t *gaps,
                            global value_t *partials, wide_t exact_damping, wide_t tolerance,
                            uint most_steps, int exchanges_much, global control_t *control,
                            global progress_t *progress, int resumed) {
    global crew_stretch_t *stretches = (global crew_stretch_t *)(progress + 1);
    const uint cores = get_global_size(0), windows = (count - 1) / WINDOW + 1;
    const goal_t goal = {exact_damping, tolerance, count, most_steps};
    const ulong vectors = starts[windows] + slices;
    for (member_t me = crew_join(&progress->crew); crew_next(&progress->crew, &me);) {
        const step_t step = me.working ? progress->step : BEGIN;
        for (crew_task_t task = {0};
             me.working && crew_take(stretches, cores, get_global_id(0), 1, me.alone, &task);) {
            const uint part = task.first * phases + progress->phase;
            const size_t first = bounds[part], end = bounds[part + (step == SWEEP ? 1 : phases)];
            // The last window also takes the slice of padding.
            const size_t first_slice = min(first * (WINDOW / SLICE), (size_t)slices);
            const size_t end_slice = first == end     ? 0
                                     : end == windows ? slices
                                                      : end * (WINDOW / SLICE);
            if (step == SWEEP) {
                const value_t restarted = control->restarted, dangled = control->dangled;
                for (size_t window = first; window < end; window++)
                    sweep_window(window, count, phases, bounds, starts, widths, indices,
                                 probabilities, UPDATE, partials);
            } else if (step == MIX) {
                const float to_previous = control->to_previous, to_earlier = control->to_earlier;
                for (size_t slice = first_slice; slice < end_slice; slice++)
                    mix_slice(slice, slices, to_previous, to_earlier, offers, moves, gaps);
            } else if (step == BEGIN) {
                for (size_t window = first, slice = first_slice; window < end; window++) {
                    sums_t sums = no_sums();
                    for (; slice < (window + 1 < end ? (window + 1) * (WINDOW / SLICE) : end_slice);
                         slice++)
                        begin_slice(slice, slices, start, degrees, offers, moves, gaps, &sums);
                    store_sums(&sums, 0, partials + SUM_KINDS * window);
                }
            } else {
                const value_t mass = control->previous.mass;
                for (size_t vertex = first * WINDOW; vertex < min(end * WINDOW, (size_t)count);
                     vertex++)
                    ((global value_t *)moves)[vertex] =
                        final_score(positions[vertex], (global const value_t *)degrees,
                                    (global const value_t *)offers, mass);
            }
        }
        if (!crew_finish(&progress->crew, &me))
            continue;

        if (!me.working) {
            progress->step = resumed ? SWEEP : BEGIN;
            progress->phase = progress->sweeps_in_launch = 0;
        } else if (!plan_step(progress, phases, partials, goal,
                              (ulong)LAUNCH_VECTORS * cores / vectors, control)) {
            crew_dismiss(&progress->crew, &me);
            continue;
        }
        global crew_t *crew = &progress->crew;
        const ulong work = vectors / phases;
        // Only the scores are exchanged, so a cache holds more vertices than it does in a search.
        const uint sharing = exchanges_much
                                 ? crew_cores_for_writing(crew, count / 4, work, VECTORS_PER_CORE)
                                 : crew_cores(crew, count, work, VECTORS_PER_CORE);
        crew_deal(stretches, sharing, cores);
        crew_open(&progress->crew, &me, sharing);
    }
}
