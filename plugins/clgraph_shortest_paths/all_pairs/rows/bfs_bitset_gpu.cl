// An entry is one vertex's word of 32 sources, and a vertex's `words` entries are side by side. So
// neighbouring work-items follow the same edge, and read neighbouring words.
//
// Round r commits level r and builds level r + 1. `next` holds `seen` and what the level being
// built adds. `queues` lists the entries that gained a source, for even and for odd levels.
// `stamps` holds one more than the last level at which a hub's entry was expanded.
//
// The levels are kept as bit planes: plane b has, for each entry, the sources whose level has bit b
// set. One store thus serves 32 cells, and the rows are written once, in order, at the end.
#include "../rounds.cl"
#include "cells.cl"
#include "clgraph/append.cl"
#include "clgraph/bitset.cl"

#define STATE_PARAMETERS                                                                           \
    uint count, uint words, global uint *seen, global uint *next, global uint *queues,             \
        global uint *stamps, global rounds_t *rounds
#define STATE count, words, seen, next, queues, stamps, rounds
#define ARC_PARAMETERS                                                                             \
    global const arc_t *offsets, global const uint *targets, global const arc_t *in_offsets,       \
        global const uint *tails
#define QUEUE(level) (queues + (level) % 2 * (size_t)count * words)
#define PLANE(bit) (planes + (bit) * (size_t)count * words)
#define PULLS_FROM(level) ((ulong)TALLY(level).size * PULL_RATIO > count * words)

// Adds sources to an entry at `level`, and lists it if they are its first there.
INLINE void offer(uint entry, uint sources, uint level, STATE_PARAMETERS) {
    const uint held = seen[entry];
    if (sources & ~held && atomic_or(&next[entry], sources) == held)
        QUEUE(level)[atomic_inc(&TALLY(level).size)] = entry;
}

INLINE void push(uint entry, ops_arcs_t arcs, global const uint *targets, uint level,
                 STATE_PARAMETERS) {
    const uint sources = seen[entry];
    for (arc_t arc = arcs.first; arc < arcs.end; arc++)
        offer(targets[arc] * words + entry % words, sources, level + 1, STATE);
}

// Returns `sources` and those that the tails of these arcs have. It stops once it has them all.
INLINE uint pull(uint entry, uint sources, ops_arcs_t arcs, global const uint *tails,
                 STATE_PARAMETERS) {
    for (arc_t arc = arcs.first; arc < arcs.end && ~sources; arc++)
        sources |= seen[tails[arc] * words + entry % words];
    return sources;
}

// The lanes past the last source count as seen, so that a pull can stop early in their word too.
kernel void clear(uint rows, STATE_PARAMETERS) {
    FOR_SHARE_OF (entry, count * words) {
        seen[entry] = next[entry] = entry % words == rows / 32 ? ~0u << rows % 32 : 0;
        stamps[entry] = 0;
    }
}

kernel void clear_plane(uint count, uint words, global uint *planes, uint bit) {
    FOR_SHARE_OF (entry, count * words)
        PLANE(bit)[entry] = 0;
}

kernel void seed(global const source_t *sources, uint rows, STATE_PARAMETERS) {
    const uint lane = get_global_id(0);
    if (lane < rows)
        offer(sources[lane].vertex * words + lane / 32, bit_mask(lane), 0, STATE);
}

// A wide level goes through the entries in order, so that its stores are coalesced.
kernel void commit(global uint *planes, uint level, STATE_PARAMETERS) {
    open_round(rounds, level);
    const bool wide = PULLS_FROM(level);
    const uint size = wide ? count * words : TALLY(level).size;
    FOR_SHARE_OF (i, size) {
        const uint entry = wide ? i : QUEUE(level)[i], now = next[entry],
                   gained = now ^ seen[entry];
        if (!gained)
            continue;
        for (uint bits = level; bits; bits &= bits - 1)
            PLANE(lowest_bit(bits))[entry] |= gained;
        seen[entry] = now;
    }
}

GROUPED kernel void advance(ARC_PARAMETERS, uint level, STATE_PARAMETERS) {
    local uint slots[2];
    const bool pulling = PULLS_FROM(level);
    const uint pushed = pulling ? 0 : TALLY(level).size, pulled = pulling ? count * words : 0;
    bool is_hub;
    FOR_SHARE_OF (i, pushed) {
        const uint entry = QUEUE(level)[i];
        const ops_arcs_t arcs = first_piece(offsets, entry / words, &TALLY(level), &is_hub);
        push(entry, arcs, targets, level, STATE);
        if (is_hub)
            stamps[entry] = level + 1;
    }
    for (uint first = get_group_id(0) * GROUP; first < pulled; first += get_global_size(0)) {
        const uint entry = first + get_local_id(0), held = entry < pulled ? seen[entry] : ~0u;
        uint sources = held;
        if (~held) {
            const ops_arcs_t arcs = first_piece(in_offsets, entry / words, &TALLY(level), &is_hub);
            sources = pull(entry, held, arcs, tails, STATE);
            if (is_hub && ~sources)
                stamps[entry] = level + 1;
        }
        const uint slot = group_reserve(sources != held, slots, &TALLY(level + 1).size);
        if (sources != held)
            next[entry] = sources, QUEUE(level + 1)[slot] = entry;
    }
}

kernel void advance_hubs(global const ops_piece_t *out_pieces, uint out_count,
                         global const ops_piece_t *in_pieces, uint in_count, ARC_PARAMETERS,
                         uint level, STATE_PARAMETERS) {
    if (!TALLY(level).hubs)
        return;
    const bool pulling = PULLS_FROM(level);
    FOR_SHARE_OF (i, (size_t)(pulling ? in_count : out_count) * words) {
        const ops_piece_t piece = (pulling ? in_pieces : out_pieces)[i / words];
        const uint entry = piece.vertex * words + i % words;
        if (stamps[entry] != level + 1)
            continue;
        if (pulling) {
            const uint sources =
                pull(entry, seen[entry], ops_piece_arcs(in_offsets, piece, PIECE), tails, STATE);
            offer(entry, sources, level + 1, STATE);
        } else {
            push(entry, ops_piece_arcs(offsets, piece, PIECE), targets, level, STATE);
        }
    }
}

#define LEVEL_PARAMETERS                                                                           \
    global const source_t *sources, uint rows, uint count, uint words, global const uint *seen,    \
        global const uint *planes, uint used_planes
#define FOR_EACH(index, size) _Pragma("unroll") for (uint index = 0; index < (size); index++)

// A work-item takes one entry, and its neighbours the same word of the neighbouring vertices. So
// each of their 32 stores goes to consecutive cells of one row.
kernel void write_rows(LEVEL_PARAMETERS, global cell_t *distances) {
    const uint vertex = get_global_id(0), word = get_global_id(1), entry = vertex * words + word;
    if (vertex >= count)
        return;
    uint levels[32];
    FOR_EACH (lane, 32)
        levels[lane] = 0;
    for (uint bit = 0; bit < used_planes; bit++) {
        const uint plane = PLANE(bit)[entry];
        FOR_EACH (lane, 32)
            levels[lane] |= (plane >> lane & 1) << bit;
    }
    const uint reached = seen[entry];
    FOR_EACH (lane, 32)
        if (word * 32 + lane < rows)
            distances[(size_t)sources[word * 32 + lane].row * count + vertex] =
                reached >> lane & 1 ? (cell_t)levels[lane] : UNREACHED;
}

#define BINS 16

// Reduces the rows without writing them. A work-item takes one source and `span` vertices. Each row
// gets the number of other vertices reached and the sum of their levels, and `bins` counts the
// levels above 0 in runs of 2^`shift`. Every count has two words, for `add_wide`.
GROUPED kernel void summarise(LEVEL_PARAMETERS, uint span, uint shift, global uint *reached,
                              global uint *totals, global uint *bins) {
    local uint group_bins[BINS];
    for (uint bin = get_local_id(0); bin < BINS; bin += GROUP)
        group_bins[bin] = 0;
    barrier(CLK_LOCAL_MEM_FENCE);
    const uint lane = get_global_id(0) % (32 * words),
               first = get_global_id(0) / (32 * words) * span;
    uint own_bins[BINS], found = 0;
    FOR_EACH (bin, BINS)
        own_bins[bin] = 0;
    ulong total = 0;
    for (uint vertex = first; lane < rows && vertex < min(first + span, count); vertex++) {
        uint level = 0;
        for (uint bit = 0; bit < used_planes; bit++)
            level |= (PLANE(bit)[vertex * words + lane / 32] >> lane % 32 & 1) << bit;
        found += level > 0, total += level;
        FOR_EACH (bin, BINS)
            own_bins[bin] += level > 0 && level >> shift == bin;
    }
    if (found) {
        add_wide(&reached[2 * sources[lane].row], found);
        add_wide(&totals[2 * sources[lane].row], total);
        FOR_EACH (bin, BINS)
            atomic_add(&group_bins[bin], own_bins[bin]);
    }
    barrier(CLK_LOCAL_MEM_FENCE);
    for (uint bin = get_local_id(0); bin < BINS; bin += GROUP)
        add_wide(&bins[2 * bin], group_bins[bin]);
}
