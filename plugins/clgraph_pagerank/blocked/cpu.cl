// Each work-item takes a block of destinations, from bounds[block] to bounds[block + 1]. The
// block's arcs keep their place in the CSR, but are sorted by segment, and `ends` says where each
// of its tiles ends. A block has one slot per vertex, followed by the further slots of its hubs.
#include "../sums.cl"

#define SEGMENT (1u << SEGMENT_BITS)

typedef struct {
    ushort source, slot;
} entry_t;

#define TILES                                                                                      \
    global const uint *bounds, uint segments, global const arc_t *offsets, global arc_t *ends,     \
        global entry_t *entries, global value_t *probabilities

INLINE uint further_slots(uint degree) {
    return degree > SLOT_ARCS ? min((degree - 1) / SLOT_ARCS, MOST_SLOTS - 1u) : 0;
}

// A counting sort. It is stable, so each tile's slots come in nearly ascending order.
SERIAL kernel void sort_into_tiles(TILES, global const uint *sources,
                                   global const value_t *unsorted_probabilities) {
    const uint first = bounds[get_global_id(0)], end = bounds[get_global_id(0) + 1];
    global arc_t *cursors = ends + get_global_id(0) * segments;
    for (uint segment = 0; segment < segments; segment++)
        cursors[segment] = 0;
    for (size_t arc = offsets[first], last = offsets[end]; arc < last; arc++)
        cursors[sources[arc] / SEGMENT]++;
    arc_t start = offsets[first];
    for (uint segment = 0; segment < segments; segment++) {
        const arc_t size = cursors[segment];
        cursors[segment] = start;
        start += size;
    }

    uint spare = end - first;
    for (uint vertex = first; vertex < end; vertex++) {
        const uint further = further_slots(degree_of(offsets, vertex));
        uint turn = 0;
        for (size_t arc = offsets[vertex], last = offsets[vertex + 1]; arc < last; arc++) {
            const size_t place = cursors[sources[arc] / SEGMENT]++;
            const uint slot = turn == further ? vertex - first : spare + turn;
            PREFETCH(&entries[place + 32]);
            entries[place] = (entry_t){sources[arc] % SEGMENT, slot};
#if WEIGHTED
            probabilities[place] = unsorted_probabilities[arc];
#endif
            turn = turn == further ? 0 : turn + 1;
        }
        spare += further;
    }
}

SERIAL kernel void gather_tiles(TILES, global const value_t *offers, global value_t *received) {
    value_t slots[BLOCK_SLOTS];
    const uint first = bounds[get_global_id(0)], end = bounds[get_global_id(0) + 1];
    const size_t most_slots = end - first + (offsets[end] - offsets[first]) / SLOT_ARCS;
    for (size_t slot = 0; slot < min(most_slots, (size_t)BLOCK_SLOTS); slot++)
        slots[slot] = 0;

    size_t arc = offsets[first];
    for (size_t segment = 0; segment < segments; segment++) {
        global const value_t *near = offers + segment * SEGMENT;
        const size_t last = ends[get_global_id(0) * segments + segment];
        // Each cache line of entries prefetches a line of the next segment, and entries further on.
        for (size_t ahead = 0; arc + 16 <= last; arc += 16, ahead += 64 / sizeof(value_t)) {
            PREFETCH(&entries[arc + 256]);
            PREFETCH(near + SEGMENT + ahead % SEGMENT);
#pragma unroll
            for (size_t i = 0; i < 16; i++)
                slots[entries[arc + i].slot] +=
                    CONTRIBUTION(near[entries[arc + i].source], arc + i);
        }
        for (; arc < last; arc++)
            slots[entries[arc].slot] += CONTRIBUTION(near[entries[arc].source], arc);
    }

    uint spare = end - first;
    for (size_t vertex = first; vertex < end; vertex++) {
        total_t total = {slots[vertex - first], 0};
        for (uint further = further_slots(degree_of(offsets, vertex)); further; further--)
            total = plus(total, slots[spare++]);
        received[vertex] = total.sum;
    }
}
