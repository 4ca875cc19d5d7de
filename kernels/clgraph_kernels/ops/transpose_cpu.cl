// A counting sort of the arcs by target. Each core takes an equal run of the arcs, and has a cursor
// of its own in every new row. So no atomic operation is needed, and the rows come out ascending.
//
// The targets are below `width`. Null `offsets` stand for rows of one
// arc each. PAYLOAD is an integer type as wide as an arc's value.
#include "rows.cl"

#define AHEAD 16
#define GRAPH                                                                                      \
    uint rows, uint width, arc_t arcs, global const arc_t *offsets, global const uint *targets

INLINE size_t run_start(arc_t arcs, size_t core) {
    return (ulong)arcs * core / get_global_size(0);
}

SERIAL kernel void count_arcs(GRAPH, global arc_t *cursors) {
    const size_t core = get_global_id(0), end = run_start(arcs, core + 1);
    global arc_t *own = cursors + core * width;
    for (size_t vertex = 0; vertex < width; vertex++)
        own[vertex] = 0;
    for (size_t arc = run_start(arcs, core); arc < end; arc++)
        own[targets[arc]]++;
}

SERIAL kernel void place_rows(uint count, uint cores, global arc_t *cursors,
                              global arc_t *new_offsets) {
    arc_t start = 0;
    for (size_t vertex = 0; vertex < count; vertex++) {
        new_offsets[vertex] = start;
#pragma nounroll
        for (size_t core = 0; core < cores; core++) {
            const arc_t size = cursors[core * count + vertex];
            cursors[core * count + vertex] = start;
            start += size;
        }
    }
    new_offsets[count] = start;
}

// `values` and `new_values` may be null.
SERIAL kernel void move_arcs(GRAPH, global arc_t *cursors, global const PAYLOAD *values,
                             global uint *sources, global PAYLOAD *new_values) {
    const size_t core = get_global_id(0), start = run_start(arcs, core);
    const size_t end = run_start(arcs, core + 1);
    global arc_t *own = cursors + core * width;
    uint listed[OPS_ROW_BATCH], row = offsets ? ops_row_of(offsets, 0, rows - 1, start) : 0;
    for (size_t first = start; first < end; first += OPS_ROW_BATCH) {
        const size_t size = min((size_t)OPS_ROW_BATCH, end - first);
        if (offsets)
            row = ops_list_rows(offsets, row, first, size, listed);
        for (size_t arc = first; arc < first + size; arc++) {
            if (arc + 2 * AHEAD < end) {
                PREFETCH(&own[targets[arc + 2 * AHEAD]]);
                PREFETCH(&sources[own[targets[arc + AHEAD]]]);
            }
            const size_t place = own[targets[arc]]++;
            sources[place] = offsets ? listed[arc - first] : arc;
            if (values)
                new_values[place] = values[arc];
        }
    }
}
