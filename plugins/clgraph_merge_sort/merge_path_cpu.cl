// A core sorts one tile at a time, and then makes one tile of a merge of up to MOST_WAYS runs at a
// time. All but the first and the last level of that merge stay in its cache.
//
// Every second run is stored backwards, so a pair of runs rises and then falls. Its smallest items
// are at its two ends, and the lesser of the first PIECE and the last PIECE, item by item, is the
// next piece of the merge. A network sorts that, while a search of the merge path moves both ends.
#include "clgraph/tickets.cl"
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

// The `length` items from position `before` of a merged pair. From `fewest` to `most` of the items
// before them are known to come from the rising run.
typedef struct {
    pair_t pair;
    uint before, length, fewest, most;
} part_t;

INLINE part_t part_of(pair_t pair, uint before, uint length) {
    return (part_t){pair, before, length, sub_sat(before, pair.end - pair.middle),
                    min(before, pair.middle - pair.first)};
}

INLINE void merge(global const item_t *from, part_t part, global item_t *to, bool backwards,
                  bool fetch) {
    const pair_t pair = part.pair;
    const uint before = part.before;
    uint taken = part.fewest;
    for (uint most = part.most; taken < most;) {
        const uint i = taken + (most - taken) / 2;
        const bool rose = from[pair.first + i] <= from[pair.end - before + i];
        taken = rose ? i + 1 : taken;
        most = rose ? most : i;
    }
    global const item_t *low = from + pair.first + taken, *peak = from + pair.middle;
    global const item_t *high = from + pair.end - (before - taken) - PIECE;
#pragma nounroll
    for (size_t done = 0; done < part.length; done += PIECE) {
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
        if (backwards) {
            sort_bitonic(rows, ROWS, true);
            store_rows(rows, to + part.length - done - PIECE);
        } else {
            sort_bitonic(rows, ROWS, false);
            store_rows(rows, to + done);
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
            merge(current, part_of(pair_at(at, width, end), 0, 2 * width), other + at,
                  at & (2 * width), false);
        global item_t *merged = other;
        other = current, current = merged;
    }
}

// The runs that one merge joins. Those beyond the last item are empty.
typedef struct {
    uint first, end, width, ways;
} group_t;

INLINE uint run_start(group_t group, uint run) {
    return min(group.first + (ulong)run * group.width, (ulong)group.end);
}

// The item of this rank in a run, and whether there is one.
INLINE bool item_of_run(global const item_t *from, group_t group, uint run, uint rank,
                        item_t *item) {
    const uint first = run_start(group, run), end = run_start(group, run + 1);
    const bool exists = rank < end - first;
    *item = exists ? from[run % 2 ? end - 1 - rank : first + rank] : LAST_ITEM;
    return exists;
}

// Moves each run's split on, until together they have passed `more` further items of the merge.
//
// Of the items `step` ahead in each run, the least has fewer than `ways * step` items before it
// that have not been passed. So while that many are wanted, its run may move on by `step`.
INLINE void move_splits(global const item_t *from, group_t group, uint more, uint *splits) {
    for (uint step = 1u << (31 - clz(more / group.ways | 1)); step; step /= 2) {
        item_t ahead[MOST_WAYS];
        uint existing = 0;
        for (uint run = 0; run < group.ways; run++)
            existing |= item_of_run(from, group, run, splits[run] + step - 1, &ahead[run]) << run;
        for (; existing && more >= (step == 1 ? 1 : group.ways * step); more -= step) {
            uint least = 31 - clz(existing);
            item_t lowest = ahead[least];
#pragma nounroll
            for (uint run = 0; run < group.ways; run++) {
                least = ahead[run] < lowest ? run : least;
                lowest = min(ahead[run], lowest);
            }
            splits[least] += step;
            existing ^= !item_of_run(from, group, least, splits[least] + step - 1, &ahead[least])
                        << least;
        }
    }
}

// Makes the tile that lies between two sets of splits. The first level rounds each pair's part up
// to whole pieces, and the last one leaves out what that added.
INLINE void merge_tile(global const item_t *from, group_t group, const uint *starts,
                       const uint *ends, global item_t *scratch, global item_t *to,
                       bool backwards) {
    uint bounds[MOST_WAYS / 2 + 1] = {0}, surplus = 0;
    global item_t *level = scratch, *other = scratch + SCRATCH_ITEMS;
#pragma nounroll
    for (uint pairs = group.ways / 2; pairs; pairs /= 2) {
        const bool is_first = pairs == group.ways / 2, is_last = pairs == 1;
#pragma nounroll
        for (uint i = 0; i < pairs; i++) {
            const uint left = 2 * i, right = left + 1;
            part_t part;
            if (is_first) {
                const pair_t pair = {run_start(group, left), run_start(group, right),
                                     run_start(group, right + 1)};
                const uint start = starts[left] + starts[right];
                const uint length = (ends[left] + ends[right] - start + PIECE - 1) / PIECE * PIECE;
                part = part_of(pair, min(start, pair.end - pair.first - length), length);
                if (part.before == start)
                    part.fewest = part.most = starts[left];
                surplus += start - part.before;
            } else {
                const pair_t pair = {bounds[left], bounds[right], bounds[right + 1]};
                part = is_last ? part_of(pair, surplus, TILE)
                               : part_of(pair, 0, pair.end - pair.first);
            }
            merge(from, part, is_last ? to : level + bounds[i], is_last ? backwards : i % 2,
                  is_first);
            bounds[i + 1] = bounds[i] + part.length;
        }
        global item_t *made = level;
        from = made;
        level = other;
        other = made;
    }
}

// A task is `span` consecutive tiles, so that each tile's splits follow from those before.
SERIAL kernel void merge_runs(global const item_t *from, global item_t *to, uint count, uint width,
                              uint ways, uint span, global uint *tickets, global item_t *scratch) {
    const uint tiles = count / TILE;
    scratch += get_global_id(0) * 2 * SCRATCH_ITEMS;
    for (uint task; next_task(tickets, (tiles - 1) / span + 1, &task);) {
        uint starts[MOST_WAYS], ends[MOST_WAYS];
        for (uint tile = task * span; tile < min((task + 1) * span, tiles); tile++) {
            const ulong size = (ulong)ways * width, at = tile * TILE, index = at / size;
            const group_t group = {index * size, min((index + 1) * size, (ulong)count), width,
                                   ways};
            const uint before = at - group.first;
            if (tile == task * span || !before) {
                for (uint run = 0; run < ways; run++)
                    ends[run] = 0;
                move_splits(from, group, before, ends);
            }
            for (uint run = 0; run < ways; run++)
                starts[run] = ends[run];
            move_splits(from, group, TILE, ends);
            const bool backwards = index % 2;
            global item_t *place = to + (backwards ? group.end - before - TILE : at);
            merge_tile(from, group, starts, ends, scratch, place, backwards);
        }
    }
}
