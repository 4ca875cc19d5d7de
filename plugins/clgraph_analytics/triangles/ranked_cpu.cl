// Finds each triangle of ranks a < b < c at its middle corner. A core marks the higher neighbours
// of b. Then, for each lower neighbour c, it looks for marks among those of c that come before b.
// So it tests each pair of a vertex's higher neighbours once, with one read from a small, hot
// table.
#include "clgraph/tickets.cl"
#include "credit.cl"

// A cell's low two bits hold the multiplicity of the side ab, or 0. The others gather the credit
// that this core finds for the vertex, which saves an atomic per edge.
#if CREDIT == NOTHING
typedef uchar cell_t;
#else
typedef uint cell_t;
#endif
#define AHEAD 6

// Empties a cell that is half full. Between two calls it gains far less than the other half.
INLINE uint without_excess(uint cell, global ulong *tallies, global const uint *vertex) {
    if (cell < CELL_LIMIT)
        return cell;
    add_credit(tallies, *vertex, cell / 4);
    return cell % 4;
}

kernel void collect_cells(uint count, uint cores, global const uint *vertices,
                          global const cell_t *cells, global ulong *tallies) {
    const size_t rank = get_global_id(0);
    if (rank >= count)
        return;
    ulong sum = 0;
    for (size_t core = 0; core < cores; core++)
        sum += cells[core * count + rank] / 4;
    tallies[vertices[rank]] += sum;
}

SERIAL kernel void count_ranked(uint first_task, uint tasks, uint count,
                                global const uint *vertices, global const arc_t *lower_offsets,
                                global const uint *lower, global const uchar *lower_sides,
                                global const arc_t *offsets, global const uint *higher,
                                global const uchar *sides, global uint *tickets,
                                global cell_t *all_cells, global ulong *total,
                                global ulong *tallies) {
    global cell_t *cells = all_cells + get_global_id(0) * count;
    const size_t arcs = lower_offsets[count];
    ulong triangles = 0;
    for (uint task; next_task(tickets, tasks, &task);) {
        size_t arc = (size_t)(first_task + task) * TASK_ARCS;
        const size_t end = min(arc + TASK_ARCS, arcs);
        for (uint b = source_of(lower_offsets, count, arc); arc < end; b++) {
            const size_t stop = min((size_t)lower_offsets[b + 1], end);
            const size_t first_mark = offsets[b], end_mark = offsets[b + 1];
            if (arc == stop || first_mark == end_mark) {
                arc = stop;
                continue;
            }
#pragma nounroll
            for (size_t i = first_mark; i < end_mark; i++)
                cells[higher[i]] |= WEIGHS_SIDES ? sides[i] : 1;

            const uint last_mark = higher[end_mark - 1];
            ulong middle = 0;
            for (; arc < stop; arc++) {
                if (arc + 2 * AHEAD < arcs) {
                    PREFETCH(&offsets[lower[arc + 2 * AHEAD]]);
                    global const uint *soon = &higher[offsets[lower[arc + AHEAD]]];
                    PREFETCH(soon);
                    PREFETCH(soon + 16);
                }
                const uint c = lower[arc], bc = WEIGHS_SIDES ? lower_sides[arc] : 1;
                uint own = 0;
                // The row of c holds b, which is later than every mark, so it cannot run out.
                for (size_t i = offsets[c], a = higher[i], next; a <= last_mark; i++, a = next) {
                    next = higher[i + 1]; // A read that followed the store would wait for it.
                    const uint cell = cells[a], ac = WEIGHS_SIDES ? sides[i] : 1;
                    const uint ab = CREDIT == NOTHING ? cell : cell & (WEIGHS_SIDES ? 3 : 1);
                    if (CREDIT != NOTHING)
                        cells[a] = cell + 4 * credit(bc, ab, ac);
                    own += CREDIT == NOTHING ? ab : credit(ab, ac, bc);
                    middle += WEIGHS_SIDES ? credit(ac, ab, bc) : 0;
                }
                middle += WEIGHS_SIDES ? 0 : own;
                if (CREDIT != NOTHING)
                    cells[c] = without_excess(cells[c] + 4 * own, tallies, &vertices[c]);
            }

#pragma nounroll
            for (size_t i = first_mark; i < end_mark; i++)
                cells[higher[i]] =
                    CREDIT == NOTHING
                        ? 0
                        : without_excess(cells[higher[i]] & ~3u, tallies, &vertices[higher[i]]);
            add_credit(tallies, vertices[b], middle);
            triangles += middle;
        }
    }
    add_wide((global uint *)total, triangles);
}
