// The passes without branches of push_cpu.cl. The edges of many rows are copied into one batch, so
// that the loops over it do not depend on where a row ends.
#pragma clgraph repeat
#include "lanes_cpu.cl"

// Edges are copied this many at a time, and the surplus is overwritten.
#define OPS_LONG_COPY (OPS_ORDERED ? 8 : 16)
// A very long row is fetched this many edges ahead.
#define OPS_AHEAD_ARCS 256

// Separate arrays let the compiler drop those that the author's function does not use.
typedef struct {
    uint *targets, *sources;
    arc_t *arcs;
    OPS_KEY *offers;
    size_t size;
} OPS_NAME(_batch_t);
#define OPS_EDGE_BATCH OPS_NAME(_batch_t)

// Writes `width` edges from the start of a row to the end of the batch. `width` is a constant.
INLINE void OPS_NAME(_copy_edges)(OPS_EDGE_BATCH *batch, OPS_ROW row, const uint width,
                                  OPS_CONTEXT) {
    // The mask changes nothing, and shows the compiler that the arcs are consecutive.
    const arc_t first = row.first & ((arc_t)-1 / 2);
    uint targets[OPS_LONG_COPY];
    OPS_KEY offers[OPS_LONG_COPY];
#pragma unroll
    for (uint i = 0; i < OPS_LONG_COPY; i++) {
        if (i >= width)
            continue;
        targets[i] = run->targets[first + i];
#if OPS_OPERATOR == OPS_RELAX
        offers[i] = FUNCTION(row.from, targets[i], first + i, row.key FUNCTION_ARGUMENTS);
#endif
    }
#pragma unroll
    for (uint i = 0; i < OPS_LONG_COPY; i++) {
        if (i >= width)
            continue;
        batch->targets[batch->size + i] = targets[i];
#if OPS_OPERATOR == OPS_RELAX
        batch->offers[batch->size + i] = offers[i];
        if (width == OPS_SHORT && i + 1 < OPS_SHORT) // Few short rows fill their last place.
            PREFETCH(&keys[targets[i]]);
#else
        batch->sources[batch->size + i] = row.from;
        batch->arcs[batch->size + i] = first + i;
#endif
    }
}

// Adds edges of long rows until the batch is full. `*done` counts the rows that are finished, and
// `*skipped` the edges of the next one.
INLINE void OPS_NAME(_copy_long_rows)(OPS_EDGE_BATCH *batch, const OPS_ROW *rows, size_t count,
                                      size_t *done, uint *skipped, OPS_CONTEXT) {
    const size_t arcs = run->offsets[run->request.count];
    while (*done < count && batch->size < OPS_BATCH) {
        OPS_ROW row = rows[*done];
        row.first += *skipped;
        const uint left = row.size - *skipped;
        uint width = OPS_LONG_COPY;
        const size_t soon = rows[min(*done + 2, count - 1)].first + 32 + min(*skipped, 32u);
        ops_prefetch_arc(run, left > OPS_AHEAD_ARCS ? row.first + OPS_AHEAD_ARCS : soon,
                         OPS_ORDERED);
        if (row.first + OPS_LONG_COPY <= arcs)
            OPS_NAME(_copy_edges)(batch, row, OPS_LONG_COPY, OPS_SAME_CONTEXT);
        else if ((width = min(left, 1u))) // No copy may read past the graph's last edge.
            OPS_NAME(_copy_edges)(batch, row, 1, OPS_SAME_CONTEXT);
        batch->size += min(left, width);
        *skipped = (*skipped + width) & -(uint)(left > width);
        *done += left <= width;
    }
}

// Lists the places of the edges that pass the test, and returns how many they are.
INLINE size_t OPS_NAME(_test_edges)(const OPS_EDGE_BATCH *batch, uint *passed, OPS_CONTEXT) {
    size_t count = 0, i = 0;
#if OPS_OPERATOR == OPS_RELAX && defined(DEVICE_CPU) && defined(__clang__)
    // Vectors take fewer instructions per edge, so more of the cache misses overlap.
    for (; i + 8 <= batch->size; i += 8) {
        typedef OPS_KEY eight_keys_t __attribute__((ext_vector_type(8)));
        eight_keys_t offers, held;
#pragma unroll
        for (uint slot = 0; slot < 8; slot++) {
            offers[slot] = batch->offers[i + slot];
            held[slot] = keys[batch->targets[i + slot]];
        }
        count += ops_list_lanes(__builtin_convertvector(offers < held, int8), i, passed + count);
    }
#endif
    if (!OPS_ORDERED && run->state->scattered)
        return ops_list_members(ops_bitset(run, OPS_WANTED), batch->targets, batch->size, passed);
#pragma unroll 4
    for (; i < batch->size; i++) {
        const size_t to = batch->targets[i];
        passed[count] = i;
        count += OPS_ORDERED ? batch->offers[i] < keys[to] : OPS_NAME(_wants)(to, OPS_SAME_CONTEXT);
    }
    return count;
}

INLINE void OPS_NAME(_update_edges)(const OPS_EDGE_BATCH *batch, const uint *passed, size_t count,
                                    bool alone, ops_found_t *found, OPS_CONTEXT) {
    const OPS_KEY limit = OPS_AS_KEY(run->state->limit);
    ops_output_t *now = &found->now, *later = &found->later;
#pragma nounroll
    for (size_t index = 0; index < count; index++) {
        const size_t i = passed[index];
        const uint to = now->vertices[now->size] = batch->targets[i];
#if OPS_OPERATOR == OPS_RELAX
        const OPS_KEY offer = batch->offers[i], held = OPS_NAME(_lower)(&keys[to], offer, alone);
        const bool near = offer <= limit, first = held == OPS_HIGHEST_KEY;
        PREFETCH(&run->offsets[to]);
        found->tags[now->size] = OPS_NAME(_tag)(offer);
        now->size += near & (offer < held);
        later->vertices[later->size] = to;
        later->size += first & !near;
        if (run->reached) {
            run->reached[run->reached[0] + 1] = to;
            run->reached[0] += first;
        }
#else
        PREFETCH(&run->offsets[to]);
        now->size +=
            FUNCTION(batch->sources[i], to, batch->arcs[i], run->step, alone FUNCTION_ARGUMENTS);
#endif
    }
}

INLINE void OPS_NAME(_push_rows)(const OPS_ROW *short_rows, size_t shorts, const OPS_ROW *long_rows,
                                 size_t longs, ops_found_t *found, OPS_CONTEXT) {
#define OPS_ROOM (OPS_BATCH + OPS_LONG_COPY)
    uint targets[OPS_ROOM], sources[OPS_ROOM], passed[OPS_ROOM], skipped = 0;
    arc_t arcs[OPS_ROOM];
    OPS_KEY offers[OPS_ROOM];
    OPS_EDGE_BATCH batch = {targets, sources, arcs, offers, 0};
    for (size_t i = 0; i < shorts; i++) {
        OPS_NAME(_copy_edges)(&batch, short_rows[i], OPS_SHORT, OPS_SAME_CONTEXT);
        batch.size += short_rows[i].size;
    }
    for (size_t done = 0; batch.size || done < longs; batch.size = 0) {
        OPS_NAME(_copy_long_rows)(&batch, long_rows, longs, &done, &skipped, OPS_SAME_CONTEXT);
        const size_t count = OPS_NAME(_test_edges)(&batch, passed, OPS_SAME_CONTEXT);
        // With a constant for `alone`, each copy of the loop has one way to update.
        if (found->alone)
            OPS_NAME(_update_edges)(&batch, passed, count, true, found, OPS_SAME_CONTEXT);
        else
            OPS_NAME(_update_edges)(&batch, passed, count, false, found, OPS_SAME_CONTEXT);
        // Cores clear these bits with no atomic. One that comes back only costs an update.
        global uint *wanted = ops_bitset(run, OPS_WANTED);
        for (size_t i = 0, end = !OPS_ORDERED && run->state->scattered ? count : 0; i < end; i++) {
            const uint to = targets[passed[i]];
            wanted[to / 32] &= ~((uint)!OPS_NAME(_wants)(to, OPS_SAME_CONTEXT) << to % 32);
        }
        found->followed += batch.size;
        OPS_NAME(_accept)(found, OPS_SAME_CONTEXT);
    }
}
