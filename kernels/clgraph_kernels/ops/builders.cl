// The loops of builders.py. A pick is the index of an old arc.
#include "../append.cl"
#include "rows.cl"

INLINE void gather(uint i, global const uint *picks, uint width, global const uchar *values,
                   global uchar *result) {
    if (width == 4)
        ((global uint *)result)[i] = ((global const uint *)values)[picks[i]];
    else if (width == 8)
        ((global ulong *)result)[i] = ((global const ulong *)values)[picks[i]];
    else if (width == 2)
        ((global ushort *)result)[i] = ((global const ushort *)values)[picks[i]];
    else
        result[i] = values[picks[i]];
}
#include "../for_each.cl"

INLINE void count_up(uint i, global uint *numbers) {
    numbers[i] = i;
}
#include "../for_each.cl"

INLINE void flag_position(uint i, global const uint *positions, uint count, global uchar *flags) {
    if (positions[i] < count)
        flags[positions[i]] = true;
}
#include "../for_each.cl"

INLINE void check_label(uint i, global const uint *labels, uint count, global uint *fault) {
    if (labels[i] >= count)
        atomic_or(fault, 1);
}
#include "../for_each.cl"

INLINE void note_ends(uint from, uint to, arc_t arc, global const int *labels, global int *ends) {
    ends[2 * (size_t)arc] = labels ? labels[from] : from;
    ends[2 * (size_t)arc + 1] = labels ? labels[to] : to;
}
#include "../for_each_edge.cl"

// Short rows are compared whole, with no branch that depends on them.
INLINE void count_upward(uint vertex, global const arc_t *offsets, global const uint *targets,
                         arc_t arcs, global uint *sizes) {
    const arc_t start = offsets[vertex];
    const uint degree = degree_of(offsets, vertex);
#ifdef SHAPE_CPU
    if (degree <= 8 && start + 8 <= arcs) {
        uint size = 0;
#pragma unroll
        for (uint i = 0; i < 8; i++)
            size += (targets[(size_t)start + i] >= vertex) & (i < degree);
        sizes[vertex] = size;
        return;
    }
#endif
    sizes[vertex] = start + degree - ops_search(targets, start, degree, vertex);
}
#include "../for_each.cl"

// This and the next run over the new arcs, so `to` means nothing.
INLINE void copy_upward(uint from, uint to, arc_t arc, global const arc_t *offsets,
                        global const uint *targets, global const arc_t *new_offsets,
                        global uint *new_targets, global uint *picks) {
    const arc_t pick = offsets[from + 1] - (new_offsets[from + 1] - arc);
    new_targets[arc] = targets[pick];
    picks[arc] = pick;
}
#include "../for_each_edge.cl"

INLINE void note_upward_ends(uint from, uint to, arc_t arc, global const arc_t *offsets,
                             global const uint *targets, global const arc_t *new_offsets,
                             global uint *ends) {
    ends[2 * (size_t)arc] = from;
    ends[2 * (size_t)arc + 1] = targets[offsets[from + 1] - (new_offsets[from + 1] - arc)];
}
#include "../for_each_edge.cl"

// A loop is both the first upward arc of its row and the last downward one.
INLINE void count_both_ways(uint vertex, global const arc_t *offsets, global const uint *targets,
                            global const arc_t *down_offsets, global uint *sizes) {
    const uint upward = degree_of(offsets, vertex);
    const bool has_loop = upward > 0 && targets[offsets[vertex]] == vertex;
    sizes[vertex] = upward + degree_of(down_offsets, vertex) - has_loop;
}
#include "../for_each.cl"

INLINE void place_downward(uint from, uint to, arc_t arc, global const arc_t *offsets,
                           global const uint *order, global const arc_t *new_offsets,
                           global uint *new_targets, global uint *picks) {
    const arc_t place = new_offsets[from] + (arc - offsets[from]);
    new_targets[place] = to;
    picks[place] = order[arc];
}
#include "../for_each_edge.cl"

INLINE void place_upward(uint from, uint to, arc_t arc, global const arc_t *offsets,
                         global const arc_t *new_offsets, global uint *new_targets,
                         global uint *picks) {
    const arc_t place = new_offsets[from + 1] - (offsets[from + 1] - arc);
    new_targets[place] = to;
    picks[place] = arc;
}
#include "../for_each_edge.cl"

INLINE void move_offset(uint vertex, global const arc_t *offsets, global const uint *kept_before,
                        global arc_t *new_offsets) {
    new_offsets[vertex] = kept_before[offsets[vertex]];
}
#include "../for_each.cl"

INLINE void note_position(uint position, global const uint *vertices, global int *positions) {
    positions[vertices[position]] = position;
}
#include "../for_each.cl"

INLINE void flag_inside(uint from, uint to, arc_t arc, global const int *positions,
                        global uchar *flags) {
    flags[arc] = (positions[from] | positions[to]) >= 0;
}
#include "../for_each_edge.cl"

// The rows of the other vertices are empty by now.
INLINE void keep_row(uint position, global const uint *vertices, uint kept, uint count,
                     global const arc_t *offsets, global arc_t *new_offsets) {
    new_offsets[position] = offsets[position < kept ? vertices[position] : count];
}
#include "../for_each.cl"

INLINE void flag_edge(uint edge, global const int *ends, int count, int loops, int droppable,
                      global uchar *flags, global uint *fault) {
    const int one = ends[2 * (size_t)edge], other = ends[2 * (size_t)edge + 1];
    if ((min(one, other) < -droppable) | (max(one, other) >= count))
        atomic_or(fault, 1);
    flags[edge] = (min(one, other) >= 0) & (loops | (one != other));
}
#include "../for_each.cl"

INLINE void split_ends(uint i, global const uint *kept, global const uint *ends, int directed,
                       global uint *sources, global uint *targets) {
    const uint one = ends[2 * (size_t)kept[i]], other = ends[2 * (size_t)kept[i] + 1];
    sources[i] = directed ? one : min(one, other);
    targets[i] = directed ? other : max(one, other);
}
#include "../for_each.cl"

INLINE void flag_first(uint from, uint to, arc_t arc, global const arc_t *offsets,
                       global const uint *targets, global uchar *flags) {
    flags[arc] = (arc == offsets[from]) | (targets[arc - (arc > 0)] != to);
}
#include "../for_each_edge.cl"

INLINE void note_run(uint run, global const uint *firsts, uint runs, uint arcs,
                     global uint *run_offsets) {
    run_offsets[run] = run < runs ? firsts[run] : arcs;
}
#include "../for_each.cl"

INLINE void measure_run(uint run, global const uint *firsts, uint runs, uint arcs,
                        global uint *lengths) {
    lengths[run] = (run + 1 < runs ? firsts[run + 1] : arcs) - firsts[run];
}
#include "../for_each.cl"

// A run has no best arc if all its weights are the last of their type.
INLINE void pick_best(uint run, global const uint *firsts, global const uint *picks,
                      global int *best) {
    best[run] = picks[best[run] < 0 ? firsts[run] : best[run]];
}
#include "../for_each.cl"

// Cell i * count + j has the arcs from label i to label j. The weights are integers of `width`
// bytes, and null ones are all 1.
INLINE void add_to_cell(uint from, uint to, arc_t arc, global const uint *labels, uint count,
                        global const uchar *weights, uint width, global uchar *sums,
                        global uint *is_used) {
    const uint cell = labels[from] * count + labels[to];
    if (labels[from] == labels[to])
        return;
    atomic_or(&is_used[cell], 1);
    if (width == 8)
        add_wide((global uint *)sums + 2 * cell, ((global const ulong *)weights)[arc]);
    else
        atomic_add((global uint *)sums + cell, weights ? ((global const uint *)weights)[arc] : 1);
}
#include "../for_each_edge.cl"

// `cells` lists the used ones in ascending order. It runs over the arcs, and over the rows too.
INLINE void place_cell(uint i, global const uint *cells, uint arcs, uint count,
                       global arc_t *offsets, global uint *targets) {
    if (i < arcs)
        targets[i] = cells[i] % count;
    if (i <= count)
        offsets[i] = ops_search(cells, 0, arcs, i * count);
}
#include "../for_each.cl"
