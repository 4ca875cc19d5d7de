// A vertex has `width` labels side by side, one per source. An entry is a strip of 32 of them, and
// its mask says which have fallen since they were last expanded. A round expands those that lie
// within `window` of the least, and carries the others over, since they may well fall again.
//
// Even and odd rounds each have their own queue and masks. `stamps` holds the last round in which a
// hub's entry was expanded.
#include "../rounds.cl"
#include "clgraph/bitset.cl"
#include "reweighted.cl"

#define STRIP 32
#define STATE_PARAMETERS                                                                           \
    uint count, uint width, global value_t *labels, global uint *masks, global uint *queues,       \
        global uint *stamps, global rounds_t *rounds, uint round
#define STATE count, width, labels, masks, queues, stamps, rounds, round
#define OF_ROUND(array, round) (array + (round) % 2 * (count * (width / STRIP)))
#define EDGE_PARAMETERS                                                                            \
    global const arc_t *offsets, global const uint *targets, global const length_t *weights,       \
        length_t cutoff, float window, global const length_t *totals, uint shift
#define EDGES offsets, targets, weights, cutoff, window, totals, shift

// What one work-item adds to the next round's tally.
typedef struct {
    uint lanes, lowest;
} added_t;

// Lists a label for the round after `round`.
INLINE void activate(uint at, value_t label, added_t *added, STATE_PARAMETERS) {
    const uint held = atomic_or(&OF_ROUND(masks, round + 1)[at / STRIP], bit_mask(at));
    if (!held)
        OF_ROUND(queues, round + 1)[atomic_inc(&TALLY(round + 1).size)] = at / STRIP;
    added->lanes += !(held & bit_mask(at));
    added->lowest = max(added->lowest, ~as_uint((float)label));
}

// Every work-item must make the call.
INLINE void add_to_tally(added_t added, local added_t *sum, global tally_t *tally) {
    if (get_local_id(0) == 0)
        sum->lanes = sum->lowest = 0;
    barrier(CLK_LOCAL_MEM_FENCE);
    if (added.lowest)
        atomic_add(&sum->lanes, added.lanes), atomic_max(&sum->lowest, added.lowest);
    barrier(CLK_LOCAL_MEM_FENCE);
    if (get_local_id(0) == 0 && sum->lowest)
        atomic_add(&tally->lanes, sum->lanes), atomic_max(&tally->lowest, sum->lowest);
}

// A label only falls. Whoever lowers the one being expanded has it expanded again, and a stale one
// at the other end only costs an atomic.
INLINE void relax_arcs(ops_arcs_t arcs, uint from, value_t label, added_t *added, EDGE_PARAMETERS,
                       STATE_PARAMETERS) {
    for (arc_t arc = arcs.first; arc < arcs.end; arc++) {
        const uint at = targets[arc] * width + from % width;
        const value_t offer = offer_along(label, weights[arc], from, at, cutoff, totals, shift);
        if (offer < labels[at] && // harmless race: falling-distance
            offer < lower_distance(&labels[at], offer))
            activate(at, offer, added, STATE);
    }
}

// `round` is 0, and the search starts with round 1.
GROUPED kernel void seed(global const source_t *sources, uint rows, STATE_PARAMETERS) {
    local added_t sum;
    added_t added = {0};
    if (get_global_id(0) < rows) {
        const uint at = sources[get_global_id(0)].vertex * width + get_global_id(0);
        labels[at] = 0;
        activate(at, 0, &added, STATE);
    }
    add_to_tally(added, &sum, &TALLY(round + 1));
}

// A team of neighbouring work-items shares an entry's lanes, and so reads neighbouring labels. The
// fuller the masks, the larger the teams.
GROUPED kernel void relax(EDGE_PARAMETERS, STATE_PARAMETERS) {
    local added_t sum;
    added_t added = {0};
    open_round(rounds, round);
    const uint size = TALLY(round).size, fullness = size ? TALLY(round).lanes / size : 0;
    const uint team = fullness >= 8 ? 32 : fullness >= 3 ? 4 : 1;
    const uint every_member = team == 32 ? 1 : team == 4 ? 0x11111111u : ~0u;
    const float limit = as_float(~TALLY(round).lowest) + window;
    FOR_SHARE_OF (i, size * team) {
        const uint entry = OF_ROUND(queues, round)[(uint)i / team], own = every_member << i % team;
        uint lanes = atomic_and(&OF_ROUND(masks, round)[entry], ~own) & own;
        bool is_hub = false;
        ops_arcs_t arcs = {0, 0};
        if (lanes)
            arcs = first_piece(offsets, entry / (width / STRIP), &TALLY(round), &is_hub);
        for (; lanes; lanes &= lanes - 1) {
            const uint at = entry * STRIP + lowest_bit(lanes);
            const value_t label = labels[at]; // harmless race: falling-distance
            if ((float)label > limit) {
                activate(at, label, &added, STATE);
                continue;
            }
            relax_arcs(arcs, at, label, &added, EDGES, STATE);
            if (is_hub)
                atomic_xchg(&stamps[entry], round), is_hub = false;
        }
    }
    add_to_tally(added, &sum, &TALLY(round + 1));
}

// It expands every lane of a hub's entry that is within the limit, since a strip is read together.
GROUPED kernel void relax_hubs(global const ops_piece_t *pieces, uint piece_count, EDGE_PARAMETERS,
                               STATE_PARAMETERS) {
    local added_t sum;
    added_t added = {0};
    const size_t items = TALLY(round).hubs ? (size_t)piece_count * width : 0;
    FOR_SHARE_OF (i, items) {
        const ops_piece_t piece = pieces[i / width];
        const uint lane = i % width, at = piece.vertex * width + lane;
        if (stamps[at / STRIP] != round)
            continue;
        const value_t label = labels[at]; // harmless race: falling-distance
        if (label < NO_PATH && (float)label <= as_float(~TALLY(round).lowest) + window)
            relax_arcs(ops_piece_arcs(offsets, piece, PIECE), at, label, &added, EDGES, STATE);
    }
    add_to_tally(added, &sum, &TALLY(round + 1));
}

// A work-group turns one tile through local memory, so that both reads and writes are coalesced.
GROUPED kernel void write_rows(global const source_t *sources, uint rows, uint width, uint count,
                               global const length_t *labels, global const length_t *heights,
                               cell_t cutoff, global cell_t *distances) {
    local length_t tile[STRIP][STRIP + 1];
    const uint first = get_group_id(0) * STRIP, first_lane = get_group_id(1) * STRIP;
    for (uint i = get_local_id(0); i < STRIP * STRIP; i += GROUP)
        if (first + i / STRIP < count)
            tile[i / STRIP][i % STRIP] =
                labels[(first + i / STRIP) * width + first_lane + i % STRIP];
    barrier(CLK_LOCAL_MEM_FENCE);
    for (uint i = get_local_id(0); i < STRIP * STRIP; i += GROUP) {
        const uint vertex = first + i % STRIP, lane = first_lane + i / STRIP;
        if (vertex < count && lane < rows)
            distances[(size_t)sources[lane].row * count + vertex] =
                cell_of(tile[i % STRIP][i / STRIP], heights, sources[lane].vertex, vertex, cutoff);
    }
}
