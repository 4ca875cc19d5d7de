// Many searches at once, level by level. A batch has planes, and each plane has 2^lane_bits
// sources. A node is a vertex in one plane, and a cell is one lane of a node. The work-items of a
// team take the lanes of one node: they read the same arcs, and neighbouring cells.
//
// A level is a list of pieces, each with up to PIECE arcs of a node, so a hub is shared out. Values
// are pulled and never pushed, since 64-bit atomics are optional: `gather` leaves a partial value
// per piece, and `combine` puts a node's partial values together.
//
// Each plane has its own lists, and goes at its own pace. One work-group takes its small steps one
// after another. It stops at a wide step, which the host then launches for many work-groups.
#include "clgraph/pieces.cl"
#include "clgraph/rows.cl"
#include "numbers.cl"

// They are in the order of _Stage in gpu.py. Without weights, the compiler can drop the first.
enum { DISTANCES, PATHS, SHARES };
#define STAGE (WEIGHTED || stage == SHARES ? stage : PATHS)

// A cell's `level` says in which step it goes on. Before that it is UNSEEN, plus the number of
// tight arcs that it still waits for.
#define UNSEEN 0x80000000u
#define NO_SOURCE UINT_MAX

// A node with more pieces than this makes its step wide.
#define MOST_SMALL_PIECES 16
// A run of small steps ends after this many rounds of GROUP pieces, so that no launch runs long.
#define MOST_ROUNDS 4096

// A step has the pieces from `start` up to `start + size`. `nearest` is the complement of the high
// word of the least distance that it is to pass on.
typedef struct {
    uint start, size, nearest, has_hub;
} step_t;

// Where a plane stands. It has the layout of _CURSOR in gpu.py.
typedef struct {
    uint step;   // The next one to expand, or on the way back the last that is settled.
    uint levels; // The number of steps of PATHS.
    uint is_done, is_wide, overflowed, lone_rounds;
} cursor_t;

#define BATCH_PARAMETERS                                                                           \
    uint count, uint lane_bits, uint planes, global const uint *sources,                           \
        global const arc_t *offsets, global const uint *targets, global const length_t *lengths,   \
        global const arc_t *in_offsets, global const uint *in_sources,                             \
        global const length_t *in_lengths, uint tie_steps, global uint *levels,                    \
        global length_t *distances, global count_t *paths, global count_t *shares,                 \
        global count_t *dependencies, global uint *stamps, global ops_piece_t *pieces,             \
        global step_t *steps, global ulong *partials, uint most_pieces, global cursor_t *cursors,  \
        length_t window, global const uint *as_target, uint stage
#define BATCH                                                                                      \
    count, lane_bits, planes, sources, offsets, targets, lengths, in_offsets, in_sources,          \
        in_lengths, tie_steps, levels, distances, paths, shares, dependencies, stamps, pieces,     \
        steps, partials, most_pieces, cursors, window, as_target, stage

// A step's launch has a row of work-items for each plane.
#define OWN_PLANE (uint) get_global_id(1)
#define OWN_RANK (uint) get_global_id(0)
#define STEP(step) steps[(size_t)(step) * planes + plane]
#define PLANE_PIECES (pieces + ((size_t)plane * most_pieces << max(lane_bits, 1u)))

#define LANE (get_global_id(0) & ((1 << lane_bits) - 1))
#define CELL(node) (((size_t)(node) << lane_bits) + LANE)
#define FOR_OWN_PIECES(i, size)                                                                    \
    for (uint i = OWN_RANK >> lane_bits; i < size; i += get_global_size(0) >> lane_bits)
#define FOR_ARCS_OF_PIECE(arc, offsets, vertex, index)                                             \
    for (arc_t arc = ARCS_OF(offsets, vertex, index).first,                                        \
               stop_ = ARCS_OF(offsets, vertex, index).end;                                        \
         arc < stop_; arc++)
#define ARCS_OF(offsets, vertex, index) ops_piece_arcs(offsets, (ops_piece_t){vertex, index}, PIECE)

INLINE uint pieces_of(global const arc_t *offsets, global const arc_t *in_offsets, uint vertex) {
    return ops_piece_count(max(degree_of(offsets, vertex), degree_of(in_offsets, vertex)), PIECE);
}

// Lists a vertex of a plane for a step, unless it is there already. `stamps` holds the last step
// + 1.
INLINE void list_node(uint plane, uint vertex, uint step, uint start, BATCH_PARAMETERS) {
    const uint node = plane * count + vertex, size = pieces_of(offsets, in_offsets, vertex);
    if (stamps[node] == step + 1 || // harmless race: test-before-claim
        atomic_xchg(&stamps[node], step + 1) == step + 1)
        return;
    ops_write_pieces(PLANE_PIECES + start + atomic_add(&STEP(step).size, size), vertex, size);
    if (size > MOST_SMALL_PIECES)
        atomic_or(&STEP(step).has_hub, 1);
}

INLINE length_t limit_of(uint nearest, uint step, length_t window) {
    return extended(upsample(min(step ? ~nearest : 0, (uint)(FAR >> 32) - 1), ~0u), window);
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
    list_node(plane, source, 0, 0, BATCH);
}

// Lists the next step. While distances are being found, only two steps are kept. A cell then waits
// if it is more than `window` beyond the nearest, which saves most of the repeated work of
// Bellman-Ford.
INLINE void expand(uint step, BATCH_PARAMETERS) {
    const uint plane = OWN_PLANE, start = STEP(step).start, size = STEP(step).size;
    const uint next = STAGE == DISTANCES ? most_pieces - start : start + size;
    const length_t limit = limit_of(STEP(step).nearest, step, window);
    if (OWN_RANK == 0)
        STEP(step + 1).start = next;
    FOR_OWN_PIECES(i, size) {
        const ops_piece_t piece = PLANE_PIECES[start + i];
        const size_t own_cell = CELL(plane * count + piece.vertex);
        if (levels[own_cell] != step) // harmless race: test-before-claim
            continue;
        const length_t own = WEIGHTED ? distances[own_cell] : 0;
        if (STAGE == DISTANCES && own > limit) {
            list_node(plane, piece.vertex, step + 1, next, BATCH);
            continue;
        }
        FOR_ARCS_OF_PIECE(arc, offsets, piece.vertex, piece.index) {
            const uint head = targets[arc];
            const size_t cell = CELL(plane * count + head);
            bool goes_on;
            if (STAGE == DISTANCES)
                goes_on = extended(own, lengths[arc]) < distances[cell];
            else if (WEIGHTED)
                goes_on = is_tight(own, lengths[arc], distances[cell], tie_steps) &&
                          atomic_dec(&levels[cell]) == UNSEEN + 1;
            else
                goes_on = levels[cell] == UNSEEN; // harmless race: test-before-claim
            if (goes_on && STAGE == PATHS)
                atomic_xchg(&levels[cell], step + 1);
            if (goes_on)
                list_node(plane, head, step + 1, next, BATCH);
        }
    }
}

// Whether an arc is on a shortest path, given its two cells.
#define LINKS(tail, length, head)                                                                  \
    (WEIGHTED ? is_tight(distances[tail], length, distances[head], tie_steps)                      \
              : levels[tail] + 1 == levels[head])
#define PARTIAL(i) partials[CELL((size_t)plane * most_pieces + (i))]

INLINE void gather(uint step, BATCH_PARAMETERS) {
    const uint plane = OWN_PLANE, start = STEP(step).start, size = STEP(step).size;
    FOR_OWN_PIECES(i, size) {
        const ops_piece_t piece = PLANE_PIECES[start + i];
        const size_t own = CELL(plane * count + piece.vertex);
        length_t least = FAR;
        count_t sum = 0;
        if (STAGE != DISTANCES && levels[own] != step)
            continue;
        if (STAGE == SHARES) {
            FOR_ARCS_OF_PIECE(arc, offsets, piece.vertex, piece.index) {
                const size_t head = CELL(plane * count + targets[arc]);
                if (LINKS(own, lengths[arc], head))
                    sum = plus(sum, shares[head]);
            }
        } else {
            FOR_ARCS_OF_PIECE(arc, in_offsets, piece.vertex, piece.index) {
                const size_t tail = CELL(plane * count + in_sources[arc]);
                if (STAGE == DISTANCES)
                    least = min(least, extended(distances[tail], in_lengths[arc]));
                else if (LINKS(tail, in_lengths[arc], own))
                    sum = plus(sum, paths[tail]);
            }
        }
        PARTIAL(i) = STAGE == DISTANCES ? as_ulong(least) : as_ulong(sum);
    }
}

// The waiting cells of the step before move on to this one.
INLINE void combine(uint step, BATCH_PARAMETERS) {
    const uint plane = OWN_PLANE, start = STEP(step).start, size = STEP(step).size;
    uint nearest = 0;
    FOR_OWN_PIECES(i, size) {
        const ops_piece_t piece = PLANE_PIECES[start + i];
        const size_t own = CELL(plane * count + piece.vertex);
        if (piece.index || (STAGE != DISTANCES && levels[own] != step))
            continue;
        length_t least = PARTIAL(i);
        count_t sum = count_of_bits(PARTIAL(i));
        for (uint other = pieces_of(offsets, in_offsets, piece.vertex) - 1; other > 0; other--) {
            least = min(least, (length_t)PARTIAL(i + other));
            sum = plus(sum, count_of_bits(PARTIAL(i + other)));
        }
        if (STAGE == PATHS) {
            paths[own] = sum;
#if !WIDE_COUNTS
            if (sum >= MOST_PATHS)
                atomic_or(&cursors[plane].overflowed, 1);
#endif
        } else if (STAGE == SHARES) {
            shares[own] = plus(over(as_target[piece.vertex], paths[own]), sum);
            dependencies[own] = step ? times(paths[own], sum) : 0;
        } else {
            const length_t old = distances[own];
            const length_t limit = limit_of(STEP(step - 1).nearest, step - 1, window);
            if (least < old || (levels[own] == step - 1 && old > limit)) {
                distances[own] = min(least, old), levels[own] = step;
                nearest = max(nearest, ~(uint)(distances[own] >> 32));
            }
        }
    }
    if (nearest)
        atomic_max(&STEP(step).nearest, nearest);
}

// The step that is gathered when the cursor is at `step`.
#define AFTER(step) (STAGE == SHARES ? (step) - 1 : (step) + 1)

// The three parts of a wide step. The way back has no `expand`.
GROUPED kernel void expand_wide(BATCH_PARAMETERS) {
    if (cursors[OWN_PLANE].is_wide)
        expand(cursors[OWN_PLANE].step, BATCH);
}

GROUPED kernel void gather_wide(BATCH_PARAMETERS) {
    if (cursors[OWN_PLANE].is_wide)
        gather(AFTER(cursors[OWN_PLANE].step), BATCH);
}

GROUPED kernel void combine_wide(BATCH_PARAMETERS) {
    if (cursors[OWN_PLANE].is_wide)
        combine(AFTER(cursors[OWN_PLANE].step), BATCH);
}

// Moves a plane's cursor past the step that has just been taken, if there was one, and returns
// whether its work-group is to take the next. `steps` has room for `capacity` of them.
INLINE bool plan(uint plane, bool has_stepped, uint *rounds, uint small, uint capacity,
                 BATCH_PARAMETERS) {
    global cursor_t *cursor = &cursors[plane];
    const uint step = cursor->step = has_stepped ? AFTER(cursor->step) : cursor->step;
    cursor->is_done = STAGE == SHARES ? step == 0 : STEP(step).size == 0;
    if (STAGE == PATHS)
        cursor->levels = step;
    const step_t next = STEP(STAGE == SHARES && step ? step - 1 : step);
    const bool may_go = !cursor->is_done && (STAGE == SHARES || step + 1 < capacity);
    cursor->is_wide = may_go && (next.size > small >> lane_bits || next.has_hub);
    if (!may_go || cursor->is_wide || *rounds >= MOST_ROUNDS)
        return false;
    *rounds += (next.size << lane_bits) / GROUP + 1;
    return true;
}

// Work-group p takes the steps of plane p that have up to `small` work-items.
GROUPED kernel void take_small_steps(BATCH_PARAMETERS, uint small, uint capacity) {
    local uint next_step, goes_on;
    const uint plane = OWN_PLANE;
    uint rounds = 0;
    bool first = true, working;
    do {
        if (get_local_id(0) == 0) {
            const bool has_stepped = !first || cursors[plane].is_wide;
            goes_on = plan(plane, has_stepped, &rounds, small, capacity, BATCH);
            next_step = cursors[plane].step;
        }
        barrier(CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE);
        const uint step = next_step;
        first = false, working = goes_on;
        if (working && STAGE != SHARES)
            expand(step, BATCH);
        barrier(CLK_GLOBAL_MEM_FENCE);
        if (working)
            gather(AFTER(step), BATCH);
        barrier(CLK_GLOBAL_MEM_FENCE);
        if (working)
            combine(AFTER(step), BATCH);
        barrier(CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE);
    } while (working);
    if (get_local_id(0) == 0)
        cursors[plane].lone_rounds += rounds;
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
