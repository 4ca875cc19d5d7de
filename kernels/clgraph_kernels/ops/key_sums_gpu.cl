// The GPU shape of `sum_by_key.cl`, in tiers. A work-item takes a vertex with few items. A team of
// work-items takes a middling one, and sums it in a small hash table in local memory. A work-group
// does the same for a piece of any other vertex. A hub has several pieces, which then add their
// sums to a table in global memory.
//
// A hub's table has a share of OPS_KEY_SLOTS for each piece's worth of keys that it may get. A
// work-group cuts each share down to its best keys, and one more chooses among those.
#pragma clgraph repeat

OPS_DEFINE_ADD(OWN(add_local), local, SUM)
OPS_DEFINE_ADD(OWN(add_global), global, SUM)

kernel void OWN(count_items)(OPS_KEY_PARAMETERS, global ulong *sizes) {
    const size_t vertex = get_global_id(0);
    if (vertex < count)
        sizes[vertex] = ops_item_count(OPS_KEY_ROWS, vertex);
}

// It takes the vertices with at most `few` items.
kernel void OWN(sum_few)(OPS_KEY_PARAMETERS, uint few FUNCTION_PARAMETERS) {
    const size_t vertex = get_global_id(0);
    if (vertex < count && OWN(is_wanted)(OPS_KEY_ROWS, vertex FUNCTION_ARGUMENTS) &&
        ops_item_count(OPS_KEY_ROWS, vertex) <= few)
        OWN(finish_without_table)(OPS_KEY_ROWS, vertex FUNCTION_ARGUMENTS);
}

#ifdef FUNCTION_KEY_OF
// Team t finds the best key of vertices[t].
GROUPED kernel void OWN(sum_in_teams)(OPS_KEY_PARAMETERS, global const uint *vertices,
                                      uint size FUNCTION_PARAMETERS) {
    local uint all_codes[OPS_KEY_SLOTS];
    local SUM all_sums[OPS_KEY_SLOTS];
    local OWN(entry_t) bests[GROUP];
    const ops_key_rows_t rows = OPS_KEY_ROWS;
    const uint lane = get_local_id(0), member = lane % OPS_TEAM,
               listed = get_global_id(0) / OPS_TEAM;
    const uint vertex = vertices[min(listed, size - 1)];
    const bool works = listed < size && OWN(is_wanted)(rows, vertex FUNCTION_ARGUMENTS);
    const uint items = works * ops_item_count(rows, vertex);
    local uint *codes = all_codes + lane / OPS_TEAM * 2 * OPS_TEAM_ITEMS;
    local SUM *sums = all_sums + lane / OPS_TEAM * 2 * OPS_TEAM_ITEMS;

    for (uint i = member; i < 2 * items; i += OPS_TEAM)
        sums[i] = codes[i] = 0;
    barrier(CLK_LOCAL_MEM_FENCE);
    for (uint i = member; i < items; i += OPS_TEAM) {
        const ops_item_t item = ops_item(rows, vertex, i);
        const uint key = FUNCTION_KEY_OF(vertex, item.neighbour, item.arc FUNCTION_ARGUMENTS);
        if (key < rows.key_count)
            OWN(add_local)(codes, sums, 2 * items, ~key,
                           OWN(amount)(vertex, item.neighbour, item.arc FUNCTION_ARGUMENTS));
    }
    barrier(CLK_LOCAL_MEM_FENCE);
    OWN(entry_t) best = OWN(no_entry)();
    for (uint i = member; i < 2 * items; i += OPS_TEAM)
        best = OWN(better)(rows, vertex, best, ~codes[i], sums[i] FUNCTION_ARGUMENTS);
    bests[lane] = best;
    barrier(CLK_LOCAL_MEM_FENCE);
    if (!works || member)
        return;
    for (uint other = lane + 1; other < lane + OPS_TEAM; other++)
        if (bests[other].key != NO_KEY && OWN(precedes)(bests[other], best FUNCTION_ARGUMENTS))
            best = bests[other];
    FUNCTION(vertex, 0, best.key, best.sum FUNCTION_ARGUMENTS);
}
#endif

// Returns the best of the work-items' entries. Every work-item must make the call.
INLINE OWN(entry_t)
    OWN(group_best)(OWN(entry_t) own, local OWN(entry_t) * scratch FUNCTION_PARAMETERS) {
    const uint lane = get_local_id(0);
    barrier(CLK_LOCAL_MEM_FENCE); // The previous call's answer may still be in use.
    scratch[lane] = own;
    barrier(CLK_LOCAL_MEM_FENCE);
    for (uint stride = GROUP / 2; stride > 0; stride /= 2) {
        if (lane < stride && scratch[lane + stride].key != NO_KEY &&
            OWN(precedes)(scratch[lane + stride], scratch[lane] FUNCTION_ARGUMENTS))
            scratch[lane] = scratch[lane + stride];
        barrier(CLK_LOCAL_MEM_FENCE);
    }
    return scratch[0];
}

// Removes the best key from the first `slots` of a local table, and returns it.
INLINE OWN(entry_t)
    OWN(remove_best)(ops_key_rows_t rows, uint vertex, local const uint *codes, local SUM *sums,
                     uint slots, local OWN(entry_t) * scratch FUNCTION_PARAMETERS) {
    OWN(entry_t) own = OWN(no_entry)();
    for (uint i = get_local_id(0); i < slots; i += GROUP)
        own = OWN(better)(rows, vertex, own, ~codes[i], sums[i] FUNCTION_ARGUMENTS);
    const OWN(entry_t) best = OWN(group_best)(own, scratch FUNCTION_ARGUMENTS);
    for (uint i = get_local_id(0); i < slots && rows.keep > 1; i += GROUP)
        if (~codes[i] == best.key)
            sums[i] = 0;
    return best;
}

// Sums a vertex's `items` from `first` on, in a local table of twice as many slots.
INLINE void OWN(fill_table)(ops_key_rows_t rows, uint vertex, ulong first, uint items,
                            local uint *codes, local SUM *sums FUNCTION_PARAMETERS) {
    const uint lane = get_local_id(0);
    for (uint i = lane; i < 2 * items; i += GROUP)
        sums[i] = codes[i] = 0;
    barrier(CLK_LOCAL_MEM_FENCE);
    for (uint i = lane; i < items; i += GROUP) {
#ifdef FUNCTION_KEY_OF
        const ops_item_t item = ops_item(rows, vertex, first + i);
        const uint key = FUNCTION_KEY_OF(vertex, item.neighbour, item.arc FUNCTION_ARGUMENTS);
#else
        const ulong walk = ops_items_before(rows, vertex) + first + i;
        const ops_item_t item = ops_first_arc(rows, vertex, walk);
        const arc_t last = rows.offsets[item.neighbour] + (walk - rows.walks_before[item.arc]);
        const uint key = FUNCTION_KEY_BEYOND(vertex, rows.targets[last], last FUNCTION_ARGUMENTS);
#endif
        if (key < rows.key_count)
            OWN(add_local)(codes, sums, 2 * items, ~key,
                           OWN(amount)(vertex, item.neighbour, item.arc FUNCTION_ARGUMENTS));
    }
    barrier(CLK_LOCAL_MEM_FENCE);
}

// Hands over a local table's best keys, up to `places` of them.
INLINE void OWN(hand_over)(ops_key_rows_t rows, uint vertex, uint places, local const uint *codes,
                           local SUM *sums, uint slots,
                           local OWN(entry_t) * scratch FUNCTION_PARAMETERS) {
    for (uint place = 0; place < places; place++) {
        const OWN(entry_t) best =
            OWN(remove_best)(rows, vertex, codes, sums, slots, scratch FUNCTION_ARGUMENTS);
        if (get_local_id(0) == 0)
            FUNCTION(vertex, place, best.key, best.sum FUNCTION_ARGUMENTS);
        places = best.key == NO_KEY ? 0 : places;
    }
}

// Work-group g takes piece g. The pieces of vertices[i] start at piece_starts[i], and the shares of
// its table at share_starts[i]. The hubs' tables are all zeros between launches.
GROUPED kernel void OWN(sum_pieces)(OPS_KEY_PARAMETERS, OPS_BATCH_PARAMETERS,
                                    global SUM *hub_sums FUNCTION_PARAMETERS) {
    local uint codes[OPS_KEY_SLOTS];
    local SUM sums[OPS_KEY_SLOTS];
    local OWN(entry_t) scratch[GROUP];
    const ops_key_rows_t rows = OPS_KEY_ROWS;
    const uint lane = get_local_id(0);
    const uint listed = ops_row_of(piece_starts, 0, size - 1, get_group_id(0));
    const uint vertex = vertices[listed], shares = degree_of(share_starts, listed);
    const bool is_wanted = OWN(is_wanted)(OPS_KEY_ROWS, vertex FUNCTION_ARGUMENTS);
    const ulong first = (ulong)(get_group_id(0) - piece_starts[listed]) * OPS_KEY_PIECE;
    const uint items = is_wanted * min(ops_item_count(rows, vertex) - first, (ulong)OPS_KEY_PIECE);
    const uint slots = 2 * items;

    OWN(fill_table)(rows, vertex, first, items, codes, sums FUNCTION_ARGUMENTS);
    const size_t table = (size_t)share_starts[listed] * OPS_KEY_SLOTS;
    for (uint i = lane; i < slots && shares; i += GROUP)
        if (sums[i])
            OWN(add_global)(hub_codes + table, hub_sums + table, shares * OPS_KEY_SLOTS, codes[i],
                            sums[i]);
    OWN(hand_over)(rows, vertex, is_wanted && !shares ? keep : 0, codes, sums, slots,
                   scratch FUNCTION_ARGUMENTS);
}

// Work-group g leaves only the best keys in share g, at its front.
GROUPED kernel void OWN(cut_shares)(OPS_KEY_PARAMETERS, OPS_BATCH_PARAMETERS,
                                    global SUM *hub_sums FUNCTION_PARAMETERS) {
    local uint codes[OPS_KEY_SLOTS];
    local SUM sums[OPS_KEY_SLOTS];
    local OWN(entry_t) scratch[GROUP];
    const uint lane = get_local_id(0);
    const uint vertex = vertices[ops_row_of(share_starts, 0, size - 1, get_group_id(0))];
    const size_t share = get_group_id(0) * (size_t)OPS_KEY_SLOTS;
    const bool is_wanted = OWN(is_wanted)(OPS_KEY_ROWS, vertex FUNCTION_ARGUMENTS);
    for (uint i = lane; i < OPS_KEY_SLOTS && is_wanted; i += GROUP) {
        codes[i] = hub_codes[share + i], sums[i] = hub_sums[share + i];
        hub_sums[share + i] = hub_codes[share + i] = 0;
    }
    for (uint place = 0, places = is_wanted * min(keep, (uint)OPS_KEY_SLOTS); place < places;
         place++) {
        const OWN(entry_t) best = OWN(remove_best)(OPS_KEY_ROWS, vertex, codes, sums, OPS_KEY_SLOTS,
                                                   scratch FUNCTION_ARGUMENTS);
        if (lane == place % GROUP) // This work-item cleared that slot.
            hub_codes[share + place] = ~best.key, hub_sums[share + place] = best.sum;
        places = best.key == NO_KEY ? 0 : places;
    }
}

// The work-group of a hub's first share chooses among the fronts of them all, and clears those.
GROUPED kernel void OWN(finish_hubs)(OPS_KEY_PARAMETERS, OPS_BATCH_PARAMETERS,
                                     global SUM *hub_sums FUNCTION_PARAMETERS) {
    local OWN(entry_t) scratch[GROUP];
    const uint lane = get_local_id(0), front = min(keep, (uint)OPS_KEY_SLOTS);
    const uint listed = ops_row_of(share_starts, 0, size - 1, get_group_id(0));
    const uint vertex = vertices[listed];
    const bool works = share_starts[listed] == get_group_id(0) &&
                       OWN(is_wanted)(OPS_KEY_ROWS, vertex FUNCTION_ARGUMENTS);
    const size_t table = get_group_id(0) * (size_t)OPS_KEY_SLOTS;
    const size_t first = ops_next_candidate(table, lane, front);
    const size_t end = table + works * (size_t)degree_of(share_starts, listed) * OPS_KEY_SLOTS;
    for (uint place = 0, places = works ? keep : 0; place < places; place++) {
        OWN(entry_t) own = OWN(no_entry)();
        for (size_t slot = first; slot < end; slot = ops_next_candidate(slot, GROUP, front)) {
            own = OWN(better)(OPS_KEY_ROWS, vertex, own, ~hub_codes[slot],
                              hub_sums[slot] FUNCTION_ARGUMENTS);
        }
        const OWN(entry_t) best = OWN(group_best)(own, scratch FUNCTION_ARGUMENTS);
        if (lane == 0)
            FUNCTION(vertex, place, best.key, best.sum FUNCTION_ARGUMENTS);
        places = best.key == NO_KEY ? 0 : places;
        for (size_t slot = first; slot < end; slot = ops_next_candidate(slot, GROUP, front)) {
            if (place + 1 >= places || ~hub_codes[slot] == best.key)
                hub_sums[slot] = hub_codes[slot] = 0;
        }
    }
}

#ifdef FUNCTION_COMMIT_TURN
#include "key_turns_gpu.cl"
#endif
