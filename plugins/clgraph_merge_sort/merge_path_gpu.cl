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

// A pass merges WAYS runs at once, which divides the trips through global memory by log2(WAYS).
#define FOR_EACH(index, size) _Pragma("unroll") for (uint index = 0; index < (size); index++)

// Where run number `way` starts, among the WAYS runs that hold position `at`.
INLINE uint run_start(uint at, uint way, uint width, uint count) {
    return min((at & ~((ulong)WAYS * width - 1)) + (ulong)way * width, (ulong)count);
}

// Finds where each piece starts in each of its runs. All the searches wait for memory together.
//
// While at least WAYS * step items are left to take, the run whose step-th next item is least can
// give that many, since fewer than `step` items of each other run come before it. The step halves
// as the rest shrinks. Neighbouring pieces probe the same places until their steps are small.
kernel void find_splits(global const item_t *from, uint count, uint width, global uint *splits) {
    const size_t at = get_global_id(0) * TILE;
    if (at >= count)
        return;
    uint cuts[WAYS], ends[WAYS];
    FOR_EACH (way, WAYS)
        cuts[way] = run_start(at, way, width, count),
        ends[way] = run_start(at, way + 1, width, count);
    for (uint left = at - cuts[0]; left;) {
        const uint step = 1u << (31 - clz(max(left / WAYS, 1u)));
        item_t probes[WAYS];
        FOR_EACH (way, WAYS)
            probes[way] = ends[way] - cuts[way] >= step ? from[cuts[way] + step - 1] : 0;
        do {
            uint best = WAYS;
            item_t least = 0;
            FOR_EACH (way, WAYS)
                if (ends[way] - cuts[way] >= step && (best == WAYS || probes[way] < least))
                    best = way, least = probes[way];
            FOR_EACH (way, WAYS)
                if (way == best && ends[way] - (cuts[way] += step) >= step)
                    probes[way] = from[cuts[way] + step - 1];
            left -= step;
        } while (step == 1 ? left : left >= WAYS * step);
    }
    FOR_EACH (way, WAYS)
        splits[at / TILE * WAYS + way] = cuts[way];
}

// The tile holds sorted parts, which start at `bounds`. This merges each two neighbouring runs of
// `span` parts. A work-item's share may go on from one such pair to the next.
INLINE void merge_parts(local const item_t *tile, local const uint *bounds, uint span,
                        item_t *share) {
    const uint own = get_local_id(0) * ITEMS_PER_LANE;
    uint part = 0;
    while (bounds[part + 2 * span] <= own)
        part += 2 * span;
    const uint first = bounds[part];
    uint middle = bounds[part + span], end = bounds[part + 2 * span];
    uint a = first + local_merge_path(tile + first, middle - first, tile + middle, end - middle,
                                      own - first);
    uint b = middle + (own - a);
    FOR_EACH (k, ITEMS_PER_LANE) {
        while (own + k == end) {
            part += 2 * span, a = end;
            b = middle = bounds[part + span], end = bounds[part + 2 * span];
        }
        const bool a_first = b == end || (a < middle && tile[a] <= tile[b]);
        share[k] = tile[a_first ? a : b];
        a += a_first, b += !a_first;
    }
}

GROUPED kernel void merge_pieces(global const item_t *from, global item_t *to, uint count,
                                 uint width, global const uint *splits) {
    local item_t tile[TILE];
    local uint starts[WAYS], bounds[WAYS + 1];
    item_t share[ITEMS_PER_LANE];
    const uint piece = get_group_id(0), at = piece * TILE;
    if (get_local_id(0) == 0) {
        const bool last = at + TILE == run_start(at, WAYS, width, count);
        uint size = 0;
        FOR_EACH (way, WAYS) {
            starts[way] = splits[piece * WAYS + way], bounds[way] = size;
            const uint end = run_start(at, way + 1, width, count);
            size += (last ? end : splits[(piece + 1) * WAYS + way]) - starts[way];
        }
        bounds[WAYS] = TILE;
    }
    barrier(CLK_LOCAL_MEM_FENCE);
    for (uint i = get_local_id(0); i < TILE; i += GROUP) {
        uint way = 0;
        for (uint stride = WAYS / 2; stride > 0; stride /= 2)
            way += bounds[way + stride] <= i ? stride : 0;
        tile[i] = from[starts[way] + (i - bounds[way])];
    }
    barrier(CLK_LOCAL_MEM_FENCE);
    for (uint span = 1; span < WAYS && (ulong)span * width < count; span *= 2) {
        merge_parts(tile, bounds, span, share);
        put_share(tile, share);
    }
    write_tile(to, tile);
}
