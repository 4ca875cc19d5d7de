// Many searches at once, level by level. A batch has planes, and each plane has 2^lane_bits
// sources. A node is a vertex in one plane, and a cell is one lane of a node. The work-items of a
// team take the lanes of one node: they read the same arcs, and neighbouring cells.
//
// A level is a list of pieces, each with up to PIECE arcs of a node, so a hub is shared out. A
// piece's `vertex` holds its node. Values are pulled and never pushed, since 64-bit atomics are
// optional: `gather` leaves a partial value per piece, and `combine` puts a node's partial values
// together.
#include "clgraph/pieces.cl"
#include "clgraph/rows.cl"
#include "numbers.cl"

// They are in the order of _Stage in gpu.py.
enum { DISTANCES, PATHS, SHARES };

// A cell's `level` says in which step it goes on. Before that it is UNSEEN, plus the number of
// tight arcs that it still waits for.
#define UNSEEN 0x80000000u
#define NO_SOURCE UINT_MAX

// Step s has the pieces from `start` up to `start + size`. `nearest` is the complement of the high
// word of the least distance that it is to pass on.
typedef struct {
    uint start, size, nearest;
} step_t;

#define BATCH_PARAMETERS                                                                           \
    uint count, uint lane_bits, uint planes, global const uint *sources,                           \
        global const arc_t *offsets, global const uint *targets, global const length_t *lengths,   \
        global const arc_t *in_offsets, global const uint *in_sources,                             \
        global const length_t *in_lengths, uint tie_steps, global uint *levels,                    \
        global length_t *distances, global count_t *paths, global count_t *shares,                 \
        global count_t *dependencies, global uint *stamps, global ops_piece_t *pieces,             \
        global step_t *steps, global ulong *partials

#define LANE (get_global_id(0) & ((1 << lane_bits) - 1))
#define CELL(node) (((size_t)(node) << lane_bits) + LANE)
#define FOR_OWN_PIECES(i, step)                                                                    \
    for (size_t i = get_global_id(0) >> lane_bits, size_ = steps[step].size; i < size_;            \
         i += get_global_size(0) >> lane_bits)
#define FOR_ARCS_OF_PIECE(arc, offsets, vertex, index)                                             \
    for (arc_t arc = ARCS_OF(offsets, vertex, index).first,                                        \
               stop_ = ARCS_OF(offsets, vertex, index).end;                                        \
         arc < stop_; arc++)
#define ARCS_OF(offsets, vertex, index) ops_piece_arcs(offsets, (ops_piece_t){vertex, index}, PIECE)

INLINE uint pieces_of(global const arc_t *offsets, global const arc_t *in_offsets, uint vertex) {
    return ops_piece_count(max(degree_of(offsets, vertex), degree_of(in_offsets, vertex)), PIECE);
}

// Lists a node for a step, unless it is there already. `stamps` holds the last step + 1.
INLINE void list_node(uint node, uint size, uint step, uint start, global uint *stamps,
                      global ops_piece_t *pieces, global step_t *steps) {
    if (stamps[node] == step + 1 || // harmless race: test-before-claim
        atomic_xchg(&stamps[node], step + 1) == step + 1)
        return;
    ops_write_pieces(pieces + start + atomic_add(&steps[step].size, size), node, size);
}

INLINE length_t limit_of(global const step_t *steps, uint step, length_t window) {
    return extended(upsample(min(step ? ~steps[step].nearest : 0, (uint)(FAR >> 32) - 1), ~0u),
                    window);
}

kernel void plant(BATCH_PARAMETERS) {
    const uint plane = get_global_id(0) >> lane_bits;
    const uint source = plane < planes ? sources[get_global_id(0)] : NO_SOURCE;
    if (source == NO_SOURCE)
        return;
    const uint node = plane * count + source;
    levels[CELL(node)] = 0, paths[CELL(node)] = as_count(1);
    if (WEIGHTED)
        distances[CELL(node)] = 0;
    list_node(node, pieces_of(offsets, in_offsets, source), 0, 0, stamps, pieces, steps);
}

// Lists the next step. While distances are being found, only two steps are kept, `spare` places
// apart. A cell then waits if it is more than `window` beyond the nearest, which saves most of the
// repeated work of Bellman-Ford.
kernel void expand(BATCH_PARAMETERS, uint stage, uint step, uint spare, length_t window) {
    const uint start = steps[step].start;
    const uint next = stage == DISTANCES ? spare - start : start + steps[step].size;
    const length_t limit = limit_of(steps, step, window);
    if (get_global_id(0) == 0)
        steps[step + 1].start = next;
    FOR_OWN_PIECES(i, step) {
        const ops_piece_t piece = pieces[start + i];
        const uint vertex = piece.vertex % count, plane_start = piece.vertex - vertex;
        if (levels[CELL(piece.vertex)] != step) // harmless race: test-before-claim
            continue;
        const length_t own = WEIGHTED ? distances[CELL(piece.vertex)] : 0;
        if (WEIGHTED && stage == DISTANCES && own > limit) {
            list_node(piece.vertex, pieces_of(offsets, in_offsets, vertex), step + 1, next, stamps,
                      pieces, steps);
            continue;
        }
        FOR_ARCS_OF_PIECE(arc, offsets, vertex, piece.index) {
            const uint head = targets[arc];
            const size_t cell = CELL(plane_start + head);
            bool goes_on;
            if (WEIGHTED && stage == DISTANCES)
                goes_on = extended(own, lengths[arc]) < distances[cell];
            else if (WEIGHTED)
                goes_on = is_tight(own, lengths[arc], distances[cell], tie_steps) &&
                          atomic_dec(&levels[cell]) == UNSEEN + 1;
            else
                goes_on = levels[cell] == UNSEEN; // harmless race: test-before-claim
            if (goes_on && stage == PATHS)
                atomic_xchg(&levels[cell], step + 1);
            if (goes_on)
                list_node(plane_start + head, pieces_of(offsets, in_offsets, head), step + 1, next,
                          stamps, pieces, steps);
        }
    }
}

// Whether an arc is on a shortest path, given its two cells.
#define LINKS(tail, length, head)                                                                  \
    (WEIGHTED ? is_tight(distances[tail], length, distances[head], tie_steps)                      \
              : levels[tail] + 1 == levels[head])

kernel void gather(BATCH_PARAMETERS, uint stage, uint step) {
    FOR_OWN_PIECES(i, step) {
        const ops_piece_t piece = pieces[steps[step].start + i];
        const uint vertex = piece.vertex % count, plane_start = piece.vertex - vertex;
        const size_t own = CELL(piece.vertex);
        ulong found = stage == DISTANCES ? FAR : 0;
        if (stage != DISTANCES && levels[own] != step)
            continue;
        if (stage == SHARES) {
            FOR_ARCS_OF_PIECE(arc, offsets, vertex, piece.index) {
                const size_t head = CELL(plane_start + targets[arc]);
                if (LINKS(own, lengths[arc], head))
                    found = plus(found, shares[head]);
            }
        } else {
            FOR_ARCS_OF_PIECE(arc, in_offsets, vertex, piece.index) {
                const size_t tail = CELL(plane_start + in_sources[arc]);
                if (WEIGHTED && stage == DISTANCES)
                    found = min(found, (ulong)extended(distances[tail], in_lengths[arc]));
                else if (LINKS(tail, in_lengths[arc], own))
                    found = plus(found, paths[tail]);
            }
        }
        partials[CELL(i)] = found;
    }
}

// `window` is that of the step before, whose waiting cells move on to this one.
kernel void combine(BATCH_PARAMETERS, uint stage, uint step, length_t window,
                    global const uint *as_target) {
    uint nearest = 0;
    FOR_OWN_PIECES(i, step) {
        const ops_piece_t piece = pieces[steps[step].start + i];
        const uint vertex = piece.vertex % count;
        const size_t own = CELL(piece.vertex);
        if (piece.index || (stage != DISTANCES && levels[own] != step))
            continue;
        ulong found = partials[CELL(i)];
        for (uint other = pieces_of(offsets, in_offsets, vertex) - 1; other > 0; other--)
            found = stage == DISTANCES ? min(found, partials[CELL(i + other)])
                                       : plus(found, partials[CELL(i + other)]);
        if (stage == PATHS) {
            paths[own] = found;
        } else if (stage == SHARES) {
            shares[own] = plus(over(as_target[vertex], paths[own]), found);
            dependencies[own] = step ? times(paths[own], found) : 0;
        } else if (WEIGHTED) {
            const length_t old = distances[own];
            if ((length_t)found < old ||
                (levels[own] == step - 1 && old > limit_of(steps, step - 1, window))) {
                distances[own] = min((length_t)found, old), levels[own] = step;
                nearest = max(nearest, ~(uint)(distances[own] >> 32));
            }
        }
    }
    if (nearest)
        atomic_max(&steps[step].nearest, nearest);
}

// Makes each cell wait for its tight arcs. A team takes one arc, in every plane.
kernel void count_links(BATCH_PARAMETERS) {
    const size_t arc = get_global_id(0) >> lane_bits;
    if (!WEIGHTED || arc >= offsets[count])
        return;
    const size_t from = source_of(offsets, count, arc), to = targets[arc];
    for (size_t plane = 0; plane < planes; plane++) {
        const size_t tail = CELL(plane * count + from), head = CELL(plane * count + to);
        if (LINKS(tail, lengths[arc], head))
            atomic_inc(&levels[head]);
    }
}

kernel void add_scores(BATCH_PARAMETERS, global const uint *as_source, global count_t *scores) {
    const size_t vertex = get_global_id(0), lanes = 1 << lane_bits;
    if (vertex >= count)
        return;
    count_t sum = scores[vertex];
    for (size_t i = 0; i < planes * lanes; i++) {
        const size_t cell = ((i >> lane_bits) * count + vertex) * lanes + (i & (lanes - 1));
        if (levels[cell] < UNSEEN)
            sum = plus(sum, times(as_count(as_source[sources[i]]), dependencies[cell]));
    }
    scores[vertex] = sum;
}

kernel void add_arc_scores(BATCH_PARAMETERS, global const uint *as_source,
                           global count_t *arc_scores) {
    const size_t arc = get_global_id(0), lanes = 1 << lane_bits;
    if (arc >= offsets[count])
        return;
    const size_t from = source_of(offsets, count, arc), to = targets[arc];
    count_t sum = arc_scores[arc];
    for (size_t i = 0; i < planes * lanes; i++) {
        const size_t first = (i >> lane_bits) * count * lanes + (i & (lanes - 1));
        const size_t tail = first + from * lanes, head = first + to * lanes;
        if (LINKS(tail, lengths[arc], head))
            sum =
                plus(sum, times(as_count(as_source[sources[i]]), times(paths[tail], shares[head])));
    }
    arc_scores[arc] = sum;
}
