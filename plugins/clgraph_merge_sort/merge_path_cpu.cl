// One work-item takes one tile, or one tile's worth of a merge.
//
// Every second run is stored backwards, so a pair of runs rises and then falls. Its smallest items
// are at its two ends, and the lesser of the first PIECE and the last PIECE, item by item, is the
// next piece of the merge. A network sorts that, while a search of the merge path moves both ends.
#include "networks.cl"

#if defined(DEVICE_CPU) && defined(__clang__)
typedef vector_t __attribute__((aligned(sizeof(item_t)))) loose_vector_t;
#define LOAD_ROW(row, from) ((global const loose_vector_t *)(from))[row]
#else
#define LOAD_ROW(row, from) JOIN(vload, LANES)(row, from)
#endif

#define LINE (64 / sizeof(item_t))

INLINE void store_rows(const vector_t *rows, global item_t *to) {
    UNROLLED (i, ROWS)
        ((global vector_t *)to)[i] = rows[i];
}

// Returns how many of the next piece's items come from the rising end. It is a four-way search with
// no branch. Only the first `rising` items can do so, even among equal items.
INLINE size_t count_risen(global const item_t *low, global const item_t *high, size_t rising) {
    size_t risen = 0;
#define RISES(i) (size_t)((low[i] <= high[i]) & ((i) < rising))
    UNROLLED (step, (LOG_ROWS + LOG_LANES) / 2) {
        const size_t gap = PIECE / 4 >> 2 * step, at = risen + gap - 1;
        risen += gap * (RISES(at) + RISES(at + gap) + RISES(at + 2 * gap));
    }
    return risen + RISES(risen) + (LOG_LANES % 2 ? RISES(risen + 1) : 0);
}

// Writes the `length` items from position `at` of the merged runs.
INLINE void merge(global const item_t *from, global item_t *to, uint count, uint width, uint at,
                  uint length, bool fetch) {
    const pair_t pair = pair_at(at, width, count);
    const uint before = at - pair.first;
    uint taken = before - min(before, pair.end - pair.middle);
    for (uint most = min(before, pair.middle - pair.first); taken < most;) {
        const uint i = taken + (most - taken) / 2;
        const bool rose = from[pair.first + i] <= from[pair.end - before + i];
        taken = rose ? i + 1 : taken;
        most = rose ? most : i;
    }
    global const item_t *low = from + pair.first + taken, *peak = from + pair.middle;
    global const item_t *high = from + pair.end - (before - taken) - PIECE;
#pragma nounroll
    for (size_t done = before; done < before + length; done += PIECE) {
        const size_t risen =
            peak - low < PIECE ? count_risen(low, high, peak - low) : count_risen(low, high, -1);
        vector_t rows[ROWS];
        UNROLLED (i, ROWS) {
            const vector_t a = LOAD_ROW(i, low), b = LOAD_ROW(i, high);
            rows[i] = a < b ? a : b;
        }
        if (fetch)
            UNROLLED (i, PIECE / LINE) {
                PREFETCH(low + 4 * PIECE + i * LINE);
                PREFETCH(high - 4 * PIECE + i * LINE);
            }
        low += risen, high -= PIECE - risen;
        if (pair.first & (2 * width)) {
            sort_bitonic(rows, ROWS, true);
            store_rows(rows, to + pair.end - done - PIECE);
        } else {
            sort_bitonic(rows, ROWS, false);
            store_rows(rows, to + pair.first + done);
        }
    }
}

// Sorts each tile of `from`, past its first `skip` items, into `to`. `spare` is the other buffer,
// and may be `from` itself.
SERIAL kernel void sort_tiles(global const item_t *from, global item_t *to, global item_t *spare,
                              uint skip, uint count, uint tile) {
    const uint first = get_global_id(0) * tile, end = first + tile;
    // Start in whichever buffer makes the last pass end in `to`.
    const bool odd = popcount(tile / PIECE - 1) & 1;
    global item_t *current = odd ? spare : to, *other = odd ? to : spare;

#pragma nounroll
    for (size_t at = first; at < end; at += PIECE) {
        global const item_t *piece = from + skip + at;
        if (at + PIECE > count) {
#pragma nounroll
            for (size_t i = 0; i < PIECE; i++)
                current[at + i] = at + i < count ? piece[i] : LAST_ITEM;
            piece = current + at;
        }
        vector_t rows[ROWS];
        UNROLLED (i, ROWS)
            rows[i] = LOAD_ROW(i, piece);
        sort_piece(rows);
        if (at & PIECE) {
            UNROLLED (i, ROWS)
                ((global vector_t *)(current + at))[ROWS - 1 - i] = REVERSED(rows[i]);
        } else {
            store_rows(rows, current + at);
        }
    }

    for (uint width = PIECE; width < tile; width *= 2) {
        for (uint at = first; at < end; at += 2 * width)
            merge(current, other, end, width, at, 2 * width, false);
        global item_t *merged = other;
        other = current, current = merged;
    }
}

SERIAL kernel void merge_pieces(global const item_t *from, global item_t *to, uint count,
                                uint width) {
    merge(from, to, count, width, get_global_id(0) * TILE, TILE, true);
}
