// Rows of distances by near-far searches.
#include "reweighted.cl"
#if defined(SHAPE_CPU) && !INTEGERS
#include "../../single_source/near_far_steps.cl"
#endif

// Copies one finished search to a row. Null `columns` stand for every vertex.
kernel void write_row(global const value_t *distances, global const value_t *heights, uint source,
                      global const uint *columns, uint width, cell_t cutoff, uint row,
                      global cell_t *cells) {
    const uint i = get_global_id(0);
    if (i >= width)
        return;
    const uint vertex = columns ? columns[i] : i;
    cells[(size_t)row * width + i] = cell_of(distances[vertex], heights, source, vertex, cutoff);
}

#if defined(SHAPE_CPU) && !INTEGERS

// A core takes no further row after this much work, so that the host can be interrupted.
#define EDGE_BUDGET (1ul << 27)

// With `columns`, the search stops as soon as their distances are final.
INLINE void search_alone(const search_t *s, uint source, global const uint *columns, uint width) {
    start(s);
    seed(s, source, 0);
    for (uint settled = 0; plan_step(s), s->state->step != DONE; run_step(s, 0, true)) {
        while (columns && settled < width &&
               s->problem.distances[columns[settled]] <= s->state->old_threshold)
            settled++;
        if (columns && settled == width)
            return;
    }
}

// Each work-item runs one whole search after another. With null `scratch` a search works in its
// row. Otherwise it works in `scratch`, which holds only INFINITY between searches, and `touched`
// lists what to reset, so a short search costs nothing per vertex of the graph.
SERIAL kernel void search_rows(global const arc_t *offsets, global const uint *targets,
                               global const value_t *weights, global const value_t *heights,
                               uint count, float least_delta, global char *states,
                               global entry_t *near, global uint *far, global value_t *scratch,
                               global uint *touched, global const uint *columns, uint width,
                               cell_t cutoff, global const uint *sources, uint rows,
                               global uint *next_row, global cell_t *cells) {
    const size_t own = get_global_id(0), entries = 2 * (count + 1ul);
    search_t s = {.problem = {offsets, targets, weights, count, 0, search_limit(heights, cutoff)},
                  .cores = 1,
                  .capacity = count,
                  .least_delta = least_delta,
                  .least_work = LEAST_WORK_ALONE,
                  .state = (global state_t *)(states + own * STATE_BYTES),
                  .near = near + own * entries,
                  .far = far + own * entries};
    s.state->spent = 0;
    for (size_t row; s.state->spent < EDGE_BUDGET && (row = atomic_inc(next_row)) < rows;) {
        const uint source = sources[row];
        global cell_t *to = cells + row * width;
        global value_t *distances = scratch ? scratch + own * count : (global value_t *)to;
        s.problem.distances = distances;
        if (scratch) {
            s.touched = touched + own * (count + 2ul);
            s.touched[0] = 1, s.touched[1] = source;
        } else {
            for (size_t vertex = 0; vertex < count; vertex++)
                distances[vertex] = INFINITY;
        }
        search_alone(&s, source, columns, width);
        s.state->spent += width;
        if (!scratch)
            continue;
        for (size_t i = 0; i < width; i++) {
            const uint vertex = columns ? columns[i] : i;
            to[i] = cell_of(distances[vertex], heights, source, vertex, cutoff);
        }
        for (size_t i = 1, last = s.touched[0]; i <= last; i++)
            distances[s.touched[i]] = INFINITY;
    }
}

#endif
