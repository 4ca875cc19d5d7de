// Rows of distances by near-far searches.
#include "reweighted.cl"
#include "../../single_source/near_far.cl"

// Copies finished searches to the rows from `first_row` on. Null `columns` stand for every vertex.
kernel void write_rows(global const length_t *distances, uint count, global const length_t *heights,
                       global const uint *sources, global const uint *columns, uint width,
                       cell_t cutoff, uint first_row, global cell_t *cells) {
    const size_t i = get_global_id(0), search = get_global_id(1);
    if (i >= width)
        return;
    const uint vertex = columns ? columns[i] : i;
    cells[(first_row + search) * width + i] =
        cell_of(distances[search * count + vertex], heights, sources[search], vertex, cutoff);
}

#if defined(SHAPE_CPU) && !INTEGERS

// A core takes no further row after this much work, so that the host can be interrupted.
#define EDGE_BUDGET (1ul << 27)

// With `columns`, the search stops as soon as their distances are final.
INLINE void search_alone(ops_run_t *search, global value_t *distances, uint source,
                         global const value_t *weights, value_t limit, global const uint *columns,
                         uint width) {
    extend__begin(search, distances, source, weights, limit, 0, 0, 0);
    uint finished = 0;
    for (value_t settled;
         extend__settle_more(search, distances, &settled, weights, limit, 0, 0, 0);) {
        while (columns && finished < width && distances[columns[finished]] <= settled)
            finished++;
        if (columns && finished == width)
            return;
    }
}

// Each work-item runs one whole search after another. With null `scratch` a search works in its
// row. Otherwise it works in `scratch`, which holds only INFINITY between searches, and `reached`
// lists what to reset, so a short search costs nothing per vertex of the graph.
SERIAL kernel void search_rows(OPS_SEARCH_PARAMETERS, global const value_t *weights,
                               global const value_t *heights, uint count, global value_t *scratch,
                               global uint *reached, global const uint *columns, uint width,
                               cell_t cutoff, global const uint *sources, uint rows,
                               global uint *next_row, global cell_t *cells) {
    const size_t own = get_global_id(0);
    ops_run_t search = OPS_SEARCH;
    search.reached = scratch ? reached + own * (count + 2ul) : 0;
    ulong spent = 0;
    for (size_t row; spent < EDGE_BUDGET && (row = atomic_inc(next_row)) < rows;) {
        const uint source = sources[row];
        global cell_t *to = cells + row * width;
        global value_t *distances = scratch ? scratch + own * count : (global value_t *)to;
        for (size_t vertex = 0; vertex < count && !scratch; vertex++)
            distances[vertex] = INFINITY;
        search_alone(&search, distances, source, weights, search_limit(heights, cutoff), columns,
                     width);
        spent += ops_work_done(&search) + width + 64;
        if (!scratch)
            continue;
        for (size_t i = 0; i < width; i++) {
            const uint vertex = columns ? columns[i] : i;
            to[i] = cell_of(distances[vertex], heights, source, vertex, cutoff);
        }
        for (size_t i = 1, last = search.reached[0]; i <= last; i++)
            distances[search.reached[i]] = INFINITY;
    }
}

#endif
