// A work-group takes one tile, or one tile's worth of a merge, through local memory.
#include "runs.cl"

#define TILE (GROUP * ITEMS_PER_LANE)

DEFINE_MERGE_PATH(local_merge_path, local)

// Merges this work-item's ITEMS_PER_LANE items, which come after `taken` others, into registers.
INLINE void merge_share(local const item_t *a, uint a_size, local const item_t *b, uint b_size,
                        uint taken, item_t *share) {
    uint i = local_merge_path(a, a_size, b, b_size, taken), j = taken - i;
#pragma unroll
    for (uint k = 0; k < ITEMS_PER_LANE; k++) {
        const bool a_first = j == b_size || (i < a_size && a[i] <= b[j]);
        share[k] = a_first ? a[i] : b[j];
        i += a_first, j += !a_first;
    }
}

INLINE void put_share(local item_t *tile, const item_t *share) {
    barrier(CLK_LOCAL_MEM_FENCE); // Others may still be merging from the tile.
#pragma unroll
    for (uint k = 0; k < ITEMS_PER_LANE; k++)
        tile[get_local_id(0) * ITEMS_PER_LANE + k] = share[k];
    barrier(CLK_LOCAL_MEM_FENCE);
}

INLINE void write_tile(global item_t *to, local const item_t *tile) {
    for (uint i = get_local_id(0); i < TILE; i += GROUP)
        to[get_group_id(0) * TILE + i] = tile[i];
}

GROUPED kernel void sort_tiles(global const item_t *from, global item_t *to, uint skip,
                               uint count) {
    local item_t tile[TILE];
    item_t share[ITEMS_PER_LANE];
    const uint own = get_local_id(0) * ITEMS_PER_LANE;
#pragma unroll
    for (uint k = 0; k < ITEMS_PER_LANE; k++) {
        const size_t at = get_group_id(0) * TILE + k * GROUP + get_local_id(0);
        share[k] = at < count ? from[skip + at] : LAST_ITEM;
    }
    // Odd-even transposition, in registers.
#pragma unroll
    for (uint round = 0; round < ITEMS_PER_LANE; round++)
#pragma unroll
        for (uint k = 0; k + 1 < ITEMS_PER_LANE; k++)
            if (k % 2 == round % 2) {
                const item_t low = min(share[k], share[k + 1]);
                share[k + 1] = max(share[k], share[k + 1]);
                share[k] = low;
            }
    put_share(tile, share);

    for (uint width = ITEMS_PER_LANE; width < TILE; width *= 2) {
        const pair_t pair = pair_at(own, width, TILE);
        merge_share(tile + pair.first, width, tile + pair.middle, width, own - pair.first, share);
        put_share(tile, share);
    }
    write_tile(to, tile);
}

// Where each piece starts in the first run of its pair. All the searches wait for memory together.
kernel void find_splits(global const item_t *from, uint count, uint width, global uint *splits) {
    const size_t at = get_global_id(0) * TILE;
    if (at < count) {
        const pair_t pair = pair_at(at, width, count);
        splits[at / TILE] = pair.first + taken_from_first(from, pair, at - pair.first);
    }
}

GROUPED kernel void merge_pieces(global const item_t *from, global item_t *to, uint count,
                                 uint width, global const uint *splits) {
    local item_t tile[TILE];
    item_t share[ITEMS_PER_LANE];
    const uint piece = get_group_id(0), at = piece * TILE;
    const pair_t pair = pair_at(at, width, count);
    const uint a = splits[piece], b = pair.middle + (at - a);
    const uint a_size = (at + TILE == pair.end ? pair.middle : splits[piece + 1]) - a;
    for (uint i = get_local_id(0); i < TILE; i += GROUP)
        tile[i] = from[i < a_size ? a + i : b + (i - a_size)];
    barrier(CLK_LOCAL_MEM_FENCE);
    merge_share(tile, a_size, tile + a_size, TILE - a_size, get_local_id(0) * ITEMS_PER_LANE,
                share);
    put_share(tile, share);
    write_tile(to, tile);
}
