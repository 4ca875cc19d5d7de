// One core follows the edges of a chunk of the frontier.
//
// Whether an edge changes its target is unpredictable, and each read of a target may miss the
// cache. So where the operator has a test that only reads, the work goes in short passes without
// branches, in which the misses overlap: find the rows, test the edges, and update the survivors.
#pragma clgraph repeat

#define OPS_TESTS (OPS_OPERATOR == OPS_TRAVERSE || OPS_OPERATOR == OPS_RELAX)
// A row of up to this many edges is short.
#define OPS_SHORT 4
// At most this many edges are followed before what they found is counted in.
#define OPS_BATCH (OPS_SHORT * OPS_CHUNK_SIZE)

// A vertex's edges, or a run of them.
typedef struct {
    arc_t first;
    uint size, from;
    OPS_KEY key;
} OPS_NAME(_row_t);
#define OPS_ROW OPS_NAME(_row_t)

// A whole struct would be copied with one wide load, which stalls on the narrow stores before it.
INLINE void OPS_NAME(_store_row)(OPS_ROW *place, OPS_ROW row) {
    place->first = row.first;
    place->size = row.size;
    place->from = row.from;
    if (OPS_OPERATOR == OPS_RELAX)
        place->key = row.key;
}

// A word that changes whenever the key does, or nearly always for a double.
INLINE uint OPS_NAME(_tag)(OPS_KEY key) {
    union {
        uint words[2];
        OPS_KEY key;
    } bits = {{0, 0}};
    bits.key = key;
    return bits.words[0] ^ bits.words[1];
}

// Counts in what the last edges have found. It must run before OPS_SLACK entries have gathered.
INLINE void OPS_NAME(_accept)(ops_found_t *found, OPS_CONTEXT) {
    global const ops_state_t *state = run->state;
    const bool splitting = state->phase == OPS_SPLIT;
    if (OPS_OPERATOR != OPS_RELAX) {
        if (run->marks && !splitting)
            ops_drop_repeats(run, &found->now, NOW, found->alone);
        if (OPS_ORDERED && run->marks && (!splitting || state->source == OPS_GIVEN))
            ops_drop_repeats(run, &found->later, LATER, found->alone);
        ops_look_up_rows(run, found);
    }
    ops_accept(run, &found->now, found->alone);
    if (OPS_ORDERED)
        ops_accept(run, &found->later, found->alone);
}

#if OPS_TESTS
#include "batches_cpu.cl"
#else
// The author has asked to pull, so the row is that of `to`.
INLINE bool OPS_NAME(_pull_as_asked)(OPS_ROW row, OPS_CONTEXT) {
    bool accepted = false;
    for (size_t arc = row.first, end = arc + row.size; arc < end; arc++) {
        const uint from = run->targets[arc];
        if (has_bit(run->active, from))
            accepted |= OPS_NAME(_visit)(from, row.from, arc, false, 0, OPS_SAME_CONTEXT) == NOW;
        if (accepted && run->request.stop_at_first)
            break;
    }
    return accepted;
}

INLINE void OPS_NAME(_visit_arcs)(uint from, size_t arc, size_t end, ops_found_t *found,
                                  OPS_CONTEXT) {
    const OPS_KEY limit = OPS_ORDERED ? OPS_AS_KEY(run->state->limit) : 0;
#pragma nounroll
    for (; arc < end; arc++) {
        const uint to = run->targets[arc];
        if (OPS_ORDERED && run->request.count > CREW_CACHED_VERTICES)
            PREFETCH(&keys[run->targets[min(arc + 12, end - 1)]]);
        const turn_t turn = OPS_NAME(_visit)(from, to, arc, false, limit, OPS_SAME_CONTEXT);
        if (turn == NOW)
            found->now.vertices[found->now.size++] = to;
        else if (OPS_ORDERED && turn == LATER)
            found->later.vertices[found->later.size++] = to;
    }
}

// The author's function is a test and an update in one, so each edge is simply visited.
INLINE void OPS_NAME(_visit_rows)(const OPS_ROW *rows, size_t count, ops_found_t *found,
                                  OPS_CONTEXT) {
    ops_output_t *now = &found->now, *later = &found->later;
    for (size_t i = 0; i < count; i++) {
        found->followed += rows[i].size;
        if (OPS_OPERATOR == OPS_ADVANCE && run->active) {
            now->vertices[now->size] = rows[i].from;
            now->size += OPS_NAME(_pull_as_asked)(rows[i], OPS_SAME_CONTEXT);
            continue;
        }
        size_t arc = rows[i].first;
        const size_t end = arc + rows[i].size;
        do {
            const size_t pause = min(arc + OPS_BATCH, end);
            OPS_NAME(_visit_arcs)(rows[i].from, arc, pause, found, OPS_SAME_CONTEXT);
            if (max(now->size - now->accepted, later->size - later->accepted) >= OPS_BATCH)
                OPS_NAME(_accept)(found, OPS_SAME_CONTEXT);
            arc = pause;
        } while (arc < end);
    }
    OPS_NAME(_accept)(found, OPS_SAME_CONTEXT);
}
#endif

// Leaves a hub's pieces to a step of their own, and keeps in `row` any that found no room there.
INLINE void OPS_NAME(_put_off_hub)(OPS_ROW *row, const ops_run_t *run) {
    const uint listed = ops_list_pieces(run, 0, &run->state->next.put_off, row->from, row->size);
    const uint edges = min(listed * OPS_PIECE, row->size);
    row->first += edges;
    row->size -= edges;
}

// Gives a chunk to the author's own loop, and returns the vertices that it leaves.
INLINE ops_chunk_t OPS_NAME(_let_author_expand)(ops_chunk_t chunk, ops_found_t *found,
                                                OPS_CONTEXT) {
#ifdef FUNCTION_EXPAND
    global uint *others = ops_list(run, OPS_SCRATCH, run->core);
    ops_output_t *now = &found->now;
    uint other_count = 0;
    now->size += FUNCTION_EXPAND(chunk.vertices, chunk.size, run->step, now->vertices + now->size,
                                 others, &other_count FUNCTION_ARGUMENTS);
    found->followed += chunk.size - other_count;
    if (run->marks)
        ops_drop_repeats(run, now, NOW, found->alone);
    ops_accept(run, now, found->alone);
    return (ops_chunk_t){others, 0, other_count, 0};
#else
    return chunk;
#endif
}

// Runs one chunk of an OPS_PUSH or an OPS_HUBS step.
INLINE void OPS_NAME(_push_chunk)(ops_chunk_t chunk, ops_found_t *found, OPS_CONTEXT) {
    OPS_ROW short_rows[OPS_CHUNK_SIZE], long_rows[OPS_CHUNK_SIZE];
    size_t shorts = 0, longs = 0;
    if (run->state->phase == OPS_HUBS) {
        const ops_piece_t piece = run->pieces[chunk.first];
        const ops_arcs_t arcs = ops_piece_arcs(run->offsets, piece, OPS_PIECE);
        const OPS_KEY key = OPS_ORDERED ? keys[piece.vertex] : 0;
        long_rows[longs++] = (OPS_ROW){arcs.first, arcs.end - arcs.first, piece.vertex, key};
        chunk.size = 0;
    } else {
        chunk = OPS_NAME(_let_author_expand)(chunk, found, OPS_SAME_CONTEXT);
    }

    const size_t arcs = run->offsets[run->request.count];
    const uint least_hub = run->cores > 1 ? 2 * OPS_PIECE : UINT_MAX;
    for (size_t i = 0; i < chunk.size; i++) {
        const size_t from = chunk.vertices[i], first = run->offsets[from];
        OPS_ROW row = {first, run->offsets[from + 1] - first, from, 0};
        ops_prefetch_arc(run, first, OPS_ORDERED);
        ops_prefetch_arc(run, first + min(row.size, 16u), OPS_ORDERED);
        ops_prefetch_arc(run, first + min(row.size, 32u), OPS_ORDERED);
        PREFETCH(&run->offsets[chunk.vertices[i + 16]]);
        if (OPS_OPERATOR == OPS_RELAX)
            PREFETCH(&keys[chunk.vertices[i + 16]]);
        // A vertex is listed each time its key falls, and only the entry with its last key counts.
        bool latest = true;
        if (OPS_OPERATOR == OPS_RELAX) {
            row.key = keys[from];
            latest = !chunk.tags || chunk.tags[i] == OPS_NAME(_tag)(row.key);
        }
        if (row.size >= least_hub && latest)
            OPS_NAME(_put_off_hub)(&row, run);
        const bool is_short = OPS_TESTS & (row.size <= OPS_SHORT) & (row.first + OPS_SHORT <= arcs);
        OPS_NAME(_store_row)(&short_rows[shorts], row);
        OPS_NAME(_store_row)(&long_rows[longs], row);
        shorts += latest & is_short;
        longs += latest & !is_short;
    }
#if OPS_TESTS
    OPS_NAME(_push_rows)(short_rows, shorts, long_rows, longs, found, OPS_SAME_CONTEXT);
#else
    OPS_NAME(_visit_rows)(long_rows, longs, found, OPS_SAME_CONTEXT);
#endif
}
