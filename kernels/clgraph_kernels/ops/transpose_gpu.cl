// A stable radix sort of the arcs' numbers by target, lowest digit first. Atomic cursors would be
// simpler, but would order each row differently on every run, and with it every sum over a row.
//
// A work-group takes a tile of TILE arcs. `order` is null before the first pass. The targets are
// below `width`. Null `offsets` stand for rows of one arc each. PAYLOAD is an integer type as wide
// as an arc's value.
#include "rows.cl"
#include "clgraph/scan.cl"

#define DIGITS (1 << DIGIT_BITS)
#define TILE (GROUP * TILE_ROUNDS)
#define MASK_WORDS ((GROUP + 31) / 32)
#define GRAPH                                                                                      \
    uint rows, uint width, arc_t arcs, global const arc_t *offsets, global const uint *targets

#define FOR_OWN_DIGITS(digit) for (uint digit = get_local_id(0); digit < DIGITS; digit += GROUP)

// counts[digit * tiles + tile] gets the number of the tile's arcs that have that digit.
GROUPED kernel void count_digits(GRAPH, global const arc_t *order, uint shift,
                                 global arc_t *counts) {
    local uint found[DIGITS];
    FOR_OWN_DIGITS (digit)
        found[digit] = 0;
    barrier(CLK_LOCAL_MEM_FENCE);
    const ulong first = (ulong)get_group_id(0) * TILE, end = min(first + TILE, (ulong)arcs);
    for (ulong i = first + get_local_id(0); i < end; i += GROUP)
        atomic_inc(&found[(targets[order ? order[i] : i] >> shift) % DIGITS]);
    barrier(CLK_LOCAL_MEM_FENCE);
    FOR_OWN_DIGITS (digit)
        counts[digit * get_num_groups(0) + get_group_id(0)] = found[digit];
}

// A work-group turns one digit's counts into where each tile starts among the arcs of that digit.
GROUPED kernel void scan_tiles(uint tiles, global arc_t *counts, global arc_t *totals) {
    local uint scratch[GROUP];
    global arc_t *own = counts + get_group_id(0) * tiles;
    arc_t start = 0;
    for (uint first = 0; first < tiles; first += GROUP) {
        const uint tile = first + get_local_id(0);
        uint total;
        const uint before = group_scan(tile < tiles ? own[tile] : 0, scratch, &total);
        if (tile < tiles)
            own[tile] = start + before;
        start += total;
    }
    if (get_local_id(0) == 0)
        totals[get_group_id(0)] = start;
}

// In each round a work-item sets its bit in its digit's mask. The bits below it give its rank.
GROUPED kernel void move_by_digit(GRAPH, global const arc_t *order, uint shift,
                                  global const arc_t *starts, global const arc_t *totals,
                                  global arc_t *new_order) {
    local arc_t cursors[DIGITS];
    local uint masks[MASK_WORDS][DIGITS];
    const uint lane = get_local_id(0);
    FOR_OWN_DIGITS (digit)
        cursors[digit] = totals[digit];
    barrier(CLK_LOCAL_MEM_FENCE);
    for (arc_t digit = 0, start = 0; lane == 0 && digit < DIGITS; digit++) {
        const arc_t total = cursors[digit];
        cursors[digit] = start;
        start += total;
    }
    barrier(CLK_LOCAL_MEM_FENCE);
    FOR_OWN_DIGITS (digit) {
        cursors[digit] += starts[digit * get_num_groups(0) + get_group_id(0)];
        for (uint word = 0; word < MASK_WORDS; word++)
            masks[word][digit] = 0;
    }

    const ulong first = (ulong)get_group_id(0) * TILE, end = min(first + TILE, (ulong)arcs);
    for (ulong round = first; round < end; round += GROUP) {
        const bool active = round + lane < end;
        const arc_t arc = active && order ? order[round + lane] : round + lane;
        const uint own = active ? (targets[arc] >> shift) % DIGITS : 0;
        barrier(CLK_LOCAL_MEM_FENCE);
        if (active)
            atomic_or(&masks[lane / 32][own], 1u << lane % 32);
        barrier(CLK_LOCAL_MEM_FENCE);
        uint rank = popcount(masks[lane / 32][own] & ((1u << lane % 32) - 1));
        for (uint word = 0; word < lane / 32; word++)
            rank += popcount(masks[word][own]);
        if (active)
            new_order[cursors[own] + rank] = arc;
        barrier(CLK_LOCAL_MEM_FENCE);
        FOR_OWN_DIGITS (digit) {
            for (uint word = 0; word < MASK_WORDS; word++) {
                cursors[digit] += popcount(masks[word][digit]);
                masks[word][digit] = 0;
            }
        }
    }
}

// A row starts at the first sorted arc whose target is not below its vertex.
kernel void find_rows(GRAPH, global const arc_t *order, global arc_t *new_offsets) {
    const size_t vertex = get_global_id(0);
    if (vertex > width)
        return;
    arc_t low = 0, high = arcs;
    while (low < high) {
        const arc_t middle = low + (high - low) / 2;
        if (targets[order[middle]] < vertex)
            low = middle + 1;
        else
            high = middle;
    }
    new_offsets[vertex] = low;
}

// `values` and `new_values` may be null.
kernel void find_sources(GRAPH, global const arc_t *order, global const PAYLOAD *values,
                         global uint *sources, global PAYLOAD *new_values) {
    const size_t place = get_global_id(0);
    if (place >= arcs)
        return;
    sources[place] = offsets ? ops_row_of(offsets, 0, rows - 1, order[place]) : order[place];
    if (values)
        new_values[place] = values[order[place]];
}
