// Include this after a function that gives one edge's term, to use it with
// `Operators.reduce_neighbours`:
//
//     INLINE TERM name(uint vertex, uint neighbour, arc_t arc, ...)
//
// TERM is an integer type, float or double. `arc` is the edge's index in the `DeviceCsr` that was
// passed. The function's further parameters are filled from the host, and must not include the
// buffer that takes the results. In the GPU shape, a work-item takes OPS_EDGES_PER_ITEM edges.
#pragma clgraph template TERM(uint, uint, arc_t)
#include "ops/shares.cl"

INLINE TERM OWN(combine)(TERM held, TERM term, uint how) {
    return how == OPS_SUM                                 ? held + term
           : (how == OPS_MIN ? term < held : term > held) ? term
                                                          : held;
}

// firsts[s] gets the number of rows that end before share s. All the searches wait for memory
// together, which is why they have a kernel of their own.
DIVERGENT kernel void OWN(find_firsts)(global const arc_t *offsets, uint count, uint share_size,
                                       uint shares, global uint *firsts) {
    const ulong share = get_global_id(0);
    if (share > shares)
        return;
    uint low = 0, high = count;
    while (low < high) {
        const uint middle = low + (high - low) / 2;
        if ((ulong)offsets[middle + 1] + middle < share * share_size)
            low = middle + 1;
        else
            high = middle;
    }
    firsts[share] = low;
}

// The launch runs the shares from `first_share` on, and nothing if `*unless` is set. Only the rows
// in the bitset `mask` are reduced. `best_arcs` gets the first arc that has each row's result.
// Those three may be null.
#define OPS_REDUCE_PARAMETERS                                                                      \
    global TERM *results, OPS_SHARE_PARAMETERS, uint how, TERM identity, global TERM *carries,     \
        global arc_t *carried_arcs, global arc_t *best_arcs, global const uint *mask,              \
        uint first_share, global const uint *unless

// Each share finishes the rows that end in it. What it has of the next row goes to `carries`.
#ifdef SHAPE_CPU
INLINE void OWN(reduce_share)(OPS_SHARE_PARAMETERS, uint index, uint how, global TERM *results,
                              global TERM *carries, TERM identity FUNCTION_PARAMETERS) {
    const ops_share_t share = ops_share(OPS_SHARES, index);
    size_t arc = share.first_arc;
    for (size_t vertex = share.first; vertex <= share.end; vertex++) {
        const size_t stop = vertex < share.end ? offsets[vertex + 1] : share.end_arc;
        TERM total = identity;
        while (stop - arc > 64) { // Short stretches keep the rounding of a long sum small.
            TERM stretch = identity;
            for (const size_t end = arc + 64; arc < end; arc++)
                stretch = OWN(combine)(stretch,
                                       FUNCTION(vertex, targets[arc], arc FUNCTION_ARGUMENTS), how);
            total = OWN(combine)(total, stretch, how);
        }
#pragma nounroll
        for (; arc < stop; arc++)
            total =
                OWN(combine)(total, FUNCTION(vertex, targets[arc], arc FUNCTION_ARGUMENTS), how);
        *(vertex < share.end ? results + vertex : carries + index) = total;
    }
}

// The same with a mask or with the best arcs, which the plain loop should not pay for.
INLINE void OWN(pick_in_share)(OPS_REDUCE_PARAMETERS, uint index FUNCTION_PARAMETERS) {
    const ops_share_t share = ops_share(OPS_SHARES, index);
    ops_walk_t walk = ops_walk(mask, share.first, min(share.end + 1, count));
    for (size_t vertex; ops_next_vertex(&walk, &vertex);) {
        const size_t stop = vertex < share.end ? offsets[vertex + 1] : share.end_arc;
        TERM total = identity;
        arc_t best = OPS_NO_ARC;
        for (size_t arc = max(offsets[vertex], share.first_arc); arc < stop;) {
            TERM stretch = how == OPS_SUM ? identity : total;
#pragma nounroll
            for (const size_t end = min(arc + 64, stop); arc < end; arc++) {
                const TERM term = FUNCTION(vertex, targets[arc], arc FUNCTION_ARGUMENTS);
                best = (how == OPS_MIN ? term < stretch : term > stretch) ? arc : best;
                stretch = OWN(combine)(stretch, term, how);
            }
            total = OWN(combine)(total, stretch, how);
        }
        *(vertex < share.end ? results + vertex : carries + index) = total;
        if (best_arcs)
            *(vertex < share.end ? best_arcs + vertex : carried_arcs + index) = best;
    }
}

// With a constant for `how`, each copy of the loop has one operation.
SERIAL kernel void OWN(reduce)(OPS_REDUCE_PARAMETERS FUNCTION_PARAMETERS) {
    const uint index = first_share + get_global_id(0);
    if (unless && *unless)
        return;
#pragma unroll
    for (uint own = OPS_SUM; own <= OPS_MAX; own++) {
        if (how == own && (mask || best_arcs))
            OWN(pick_in_share)(results, OPS_SHARES, own, identity, carries, carried_arcs, best_arcs,
                               mask, first_share, unless, index FUNCTION_ARGUMENTS);
        else if (how == own)
            OWN(reduce_share)(OPS_SHARES, index, own, results, carries,
                              identity FUNCTION_ARGUMENTS);
    }
}
#else
GROUPED kernel void OWN(reduce)(OPS_REDUCE_PARAMETERS FUNCTION_PARAMETERS) {
    local TERM terms[OPS_SHARE], chunks[OPS_SHARE / OPS_CHUNK + 1];
    const uint lane = get_local_id(0), index = first_share + get_group_id(0);
    const ops_share_t share = ops_share(OPS_SHARES, index);
    const bool skipped = unless && *unless;
    const arc_t base = share.first_arc;
    const uint arcs = skipped ? 0 : share.end_arc - base;

    // Neighbouring work-items read neighbouring edges, whichever rows those belong to.
    for (uint i = lane; i < arcs; i += GROUP) {
        const uint vertex = ops_row_of(offsets, share.first, share.end, base + i);
        terms[i] = ops_in_mask(mask, count, vertex)
                       ? FUNCTION(vertex, targets[base + i], base + i FUNCTION_ARGUMENTS)
                       : identity;
    }
    barrier(CLK_LOCAL_MEM_FENCE);
    for (uint chunk = lane; chunk < arcs / OPS_CHUNK; chunk += GROUP) {
        TERM total = identity;
        for (uint i = 0; i < OPS_CHUNK; i++) // Each starts elsewhere, to spread over the banks.
            total =
                OWN(combine)(total, terms[chunk * OPS_CHUNK + (i + chunk / 2) % OPS_CHUNK], how);
        chunks[chunk] = total;
    }
    barrier(CLK_LOCAL_MEM_FENCE);

    // Whole chunks come ready reduced, so no row takes more than about 100 steps.
    for (uint vertex = share.first + lane; vertex <= share.end && !skipped; vertex += GROUP) {
        if (!ops_in_mask(mask, count, vertex))
            continue;
        const uint end = vertex < share.end ? offsets[vertex + 1] - base : arcs;
        TERM total = identity;
        uint best = end;
        for (uint i = max(offsets[vertex], base) - base; i < end;) {
            const bool whole = i % OPS_CHUNK == 0 && i + OPS_CHUNK <= end;
            const TERM term = whole ? chunks[i / OPS_CHUNK] : terms[i];
            best = (how == OPS_MIN ? term < total : term > total) ? i : best;
            total = OWN(combine)(total, term, how);
            i += whole ? OPS_CHUNK : 1;
        }
        *(vertex < share.end ? results + vertex : carries + index) = total;
        if (best_arcs) {
            while (best < end && terms[best] != total) // It may be anywhere in its chunk.
                best++;
            *(vertex < share.end ? best_arcs + vertex : carried_arcs + index) =
                best < end ? base + best : OPS_NO_ARC;
        }
    }
}
#endif

// A share's first row may have begun in earlier shares.
DIVERGENT kernel void OWN(add_carries)(OPS_REDUCE_PARAMETERS, uint end_share) {
    const uint own = first_share + get_global_id(0);
    if (own >= end_share || (unless && *unless))
        return;
    const ops_share_t share = ops_share(OPS_SHARES, own);
    if (share.first == share.end || !ops_in_mask(mask, count, share.first))
        return;
    const uint earliest = ((ulong)offsets[share.first] + share.first) / share_size;
    TERM total = results[share.first];
    for (uint earlier = earliest; earlier < own;) {
        TERM stretch = identity; // Short stretches keep the rounding of a long sum small.
        for (const uint end = min(earlier + 32, own); earlier < end; earlier++)
            stretch = OWN(combine)(stretch, carries[earlier], how);
        total = OWN(combine)(total, stretch, how);
    }
    results[share.first] = total;
    for (uint earlier = earliest; best_arcs && earlier < own; earlier++) {
        if (carries[earlier] == total) {
            best_arcs[share.first] = carried_arcs[earlier];
            break;
        }
    }
}
