// An entry is one vertex's word of 32 sources, and a vertex's `words` entries are side by side. So
// neighbouring work-items follow the same edge, and read neighbouring words.
//
// `next` holds `seen` and what the level being built adds. `queues` lists the entries that gained a
// source, for even and for odd levels, and `sizes` counts them for three levels in turn. The
// kernels learn from those counts what to do, so the host queues many levels without waiting.
#include "cells.cl"
#include "clgraph/append.cl"
#include "clgraph/bitset.cl"
#include "clgraph/csr.cl"

#define DEEPEST 3
#define STATE_PARAMETERS                                                                           \
    uint count, uint words, global uint *seen, global uint *next, global uint *queues,             \
        global uint *sizes, uint level
#define QUEUE(level) (queues + (level) % 2 * (size_t)count * words)

// Adds sources to an entry, and lists it if they are its first at this level.
INLINE void offer(uint entry, uint sources, STATE_PARAMETERS) {
    const uint held = seen[entry];
    if (sources & ~held && atomic_or(&next[entry], sources) == held)
        QUEUE(level)[atomic_inc(&sizes[level % 3])] = entry;
}

kernel void seed(global const source_t *sources, uint rows, STATE_PARAMETERS) {
    const uint lane = get_global_id(0);
    if (lane < rows)
        offer(sources[lane].vertex * words + lane / 32, bit_mask(lane), count, words, seen, next,
              queues, sizes, level);
}

// Builds `level` from the one before.
GROUPED kernel void advance(global const arc_t *offsets, global const uint *targets,
                            global const arc_t *in_offsets, global const uint *tails,
                            STATE_PARAMETERS) {
    local uint slots[2];
    const uint size = sizes[(level - 1) % 3], entries = count * words;
    const bool pulling = (ulong)size * PULL_RATIO > entries;
    for (uint i = get_global_id(0); !pulling && i < size; i += get_global_size(0)) {
        const uint entry = QUEUE(level - 1)[i], vertex = entry / words;
        for (arc_t arc = offsets[vertex]; arc < offsets[vertex + 1]; arc++)
            offer(targets[arc] * words + entry % words, seen[entry], count, words, seen, next,
                  queues, sizes, level);
    }
    const uint end = pulling ? entries : 0;
    for (uint first = get_group_id(0) * GROUP; first < end; first += get_global_size(0)) {
        const uint entry = first + get_local_id(0), vertex = min(entry / words, count - 1);
        const uint held = entry < entries ? seen[entry] : ~0u;
        uint sources = held;
        for (arc_t arc = in_offsets[vertex]; arc < in_offsets[vertex + 1] && ~sources; arc++)
            sources |= seen[tails[arc] * words + entry % words];
        const uint slot = group_reserve(sources != held, slots, &sizes[level % 3]);
        if (sources != held)
            next[entry] = sources, QUEUE(level)[slot] = entry;
    }
}

kernel void commit(global const source_t *sources, global cell_t *distances, STATE_PARAMETERS) {
    const uint size = sizes[level % 3];
    if (get_global_id(0) == 0) {
        sizes[(level + 1) % 3] = 0;
        sizes[DEEPEST] = size ? level : sizes[DEEPEST];
    }
    for (uint i = get_global_id(0); i < size; i += get_global_size(0)) {
        const uint entry = QUEUE(level)[i];
        for (uint gained = next[entry] ^ seen[entry]; gained; gained &= gained - 1) {
            const size_t row = sources[entry % words * 32 + lowest_bit(gained)].row;
            distances[row * count + entry / words] = level;
        }
        seen[entry] = next[entry];
    }
}
