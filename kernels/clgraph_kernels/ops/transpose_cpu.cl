// A counting sort of the arcs by target. Each core takes an equal run of the arcs, and has a cursor
// of its own in every new row. So no atomic operation is needed, and the rows come out ascending.
// PAYLOAD is an integer type as wide as an arc's value.
#include "rows.cl"

#define AHEAD 16

INLINE size_t run_start(arc_t arcs, size_t core) {
    return (ulong)arcs * core / get_global_size(0);
}

SERIAL kernel void count_arcs(uint count, global const arc_t *offsets, global const uint *targets,
                              global arc_t *cursors) {
    const size_t core = get_global_id(0), end = run_start(offsets[count], core + 1);
    global arc_t *own = cursors + core * count;
    for (size_t vertex = 0; vertex < count; vertex++)
        own[vertex] = 0;
    for (size_t arc = run_start(offsets[count], core); arc < end; arc++)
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
SERIAL kernel void move_arcs(uint count, global const arc_t *offsets, global const uint *targets,
                             global arc_t *cursors, global const PAYLOAD *values,
                             global uint *sources, global PAYLOAD *new_values) {
    const size_t core = get_global_id(0), end = run_start(offsets[count], core + 1);
    global arc_t *own = cursors + core * count;
    size_t arc = run_start(offsets[count], core);
    for (uint source = ops_row_of(offsets, 0, count - 1, arc); arc < end; source++) {
        for (const size_t stop = min((size_t)offsets[source + 1], end); arc < stop; arc++) {
            if (arc + 2 * AHEAD < end) {
                PREFETCH(&own[targets[arc + 2 * AHEAD]]);
                PREFETCH(&sources[own[targets[arc + AHEAD]]]);
            }
            const size_t place = own[targets[arc]]++;
            sources[place] = source;
            if (values)
                new_values[place] = values[arc];
        }
    }
}
