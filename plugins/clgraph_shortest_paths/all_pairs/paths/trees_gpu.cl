// Grows the trees of all rows together, breadth first, along the outgoing edges that are tight:
// that make up the whole difference in distance. An entry is a cell, and `joined` holds the round
// that expands it. Even and odd rounds each have their own queue.
//
// Where rounding leaves no tight edge to a vertex, the host has a round only measure each row's
// nearest miss, in `misses`. It then gives the row an allowance that covers that.
#define WIDE_OFFSETS 1
#include "../rounds.cl"
#include "batch.cl"

#define OUTSIDE UINT_MAX
#define QUEUE(round) (queues + (round) % 2 * (size_t)rows * count)
#define STATE_PARAMETERS                                                                           \
    BATCH_PARAMETERS, int exact, global uint *joined, global uint *queues,                         \
        global const float *allowances, global uint *misses, global rounds_t *rounds, uint round
#define STATE                                                                                      \
    offsets, ends, weights, sources, rows, count, distances, predecessors, exact, joined, queues,  \
        allowances, misses, rounds, round
#define OFFSETS ((global const arc_t *)offsets)

// Others claim cells while this runs, so it reads with an atomic.
INLINE uint round_of(global uint *joined, uint cell) {
    return atomic_or(&joined[cell], 0);
}

INLINE void expand(uint cell, ops_arcs_t arcs, STATE_PARAMETERS) {
    const uint row = cell / count;
    const value_t own = distances[cell], allowance = allowances[row];
    for (arc_t arc = arcs.first; arc < arcs.end; arc++) {
        const uint next = row * count + ends[arc];
        if (distances[next] == NO_PATH) // It lies beyond a cutoff.
            continue;
        const value_t miss = own + weights[arc] - distances[next];
        if (misses) {
            if (round_of(joined, next) == OUTSIDE)
                atomic_min(&misses[row], as_uint(fmax((float)miss, FLT_MIN)));
        } else if (miss <= rounding_at(own, weights[arc], exact) + allowance) {
            // Among the offers of one round the highest vertex wins, so every run is the same.
            const uint held = atomic_min(&joined[next], round + 1);
            if (held > round)
                atomic_max(&predecessors[next], cell % count);
            if (held == OUTSIDE)
                QUEUE(round + 1)[atomic_inc(&TALLY(round + 1).size)] = next;
        }
    }
}

// Lists the sources, and every cell that is in a tree already, for round 0.
kernel void restart(STATE_PARAMETERS) {
    FOR_SHARE_OF (cell, rows * count) {
        const bool inside = predecessors[cell] != NOBODY || cell % count == sources[cell / count];
        joined[cell] = inside ? 0 : OUTSIDE;
        if (inside)
            QUEUE(0)[atomic_inc(&TALLY(0).size)] = cell;
    }
}

kernel void grow(STATE_PARAMETERS) {
    open_round(rounds, round);
    const uint size = TALLY(round).size;
    FOR_SHARE_OF (i, size) {
        const uint cell = QUEUE(round)[i];
        bool is_hub;
        expand(cell, first_piece(OFFSETS, cell % count, &TALLY(round), &is_hub), STATE);
    }
}

kernel void grow_hubs(global const ops_piece_t *pieces, uint piece_count, STATE_PARAMETERS) {
    const size_t items = TALLY(round).hubs ? (size_t)piece_count * rows : 0;
    FOR_SHARE_OF (i, items) {
        const ops_piece_t piece = pieces[i % piece_count];
        const uint cell = i / piece_count * count + piece.vertex;
        if (round_of(joined, cell) == round)
            expand(cell, ops_piece_arcs(OFFSETS, piece, PIECE), STATE);
    }
}
