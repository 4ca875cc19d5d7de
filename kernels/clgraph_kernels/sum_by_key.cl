// Include this to add up amounts by key over each vertex's neighbours, and to find each vertex's
// best keys, with `KeySums`. The file starts by including `keys.cl`, and this follows the function
// that takes those keys:
//
//     INLINE void name(uint vertex, uint place, uint key, SUM sum, ...)
//
// SUM is uint or ulong: whole numbers add up the same in any order. `place` is 0 for the best key.
// If a vertex has fewer keys than are to be kept, one more call has the key NO_KEY. The function's
// further parameters are filled from the host.
//
// These come before it, and take any of those parameters by the same names:
//
//     INLINE uint key_of(uint vertex, uint neighbour, arc_t arc, ...)
//         An arc's key, or NO_KEY to leave the arc out.
//     INLINE uint key_beyond(uint vertex, uint end, arc_t last_arc, ...)
//         In place of `key_of`: the key of a walk of two arcs. The sums are then over those walks.
//     INLINE SUM amount_of(uint vertex, uint neighbour, arc_t arc, ...)
//         What the arc adds, or each walk that starts with it. By default 1. A sum of 0 is no key.
//     INLINE RANK rank_of(uint vertex, uint key, SUM sum, ...)
//         Higher is better, and a tie goes to the lower key. By default the rank is the sum.
//     INLINE bool outranks(RANK one, RANK other, ...)
//         Compares ranks of a type that `>` cannot.
//     INLINE bool wants(uint vertex, ...)
//         Whether to work on the vertex at all.
//     INLINE void fetch_ahead(uint vertex, uint neighbour, arc_t arc, ...)
//         A CPU calls this a little early for a vertex's first arcs. It may use PREFETCH.
//
// Only one of the first two is required. All of them only read, and may be called more than once.
// One more makes it a function for `KeySums.run_in_turns`:
//
//     INLINE bool commit_turn(uint vertex, ...)
//         Called for each vertex of a turn, once all have had their keys. It may change what the
//         others read, and returns whether it did.
#pragma clgraph template void(uint, uint, uint, SUM)
#pragma clgraph accepts uint key_of(uint, uint, arc_t)
#pragma clgraph accepts uint key_beyond(uint, uint, arc_t)
#pragma clgraph accepts SUM amount_of(uint, uint, arc_t)
#pragma clgraph accepts RANK rank_of(uint, uint, SUM)
#pragma clgraph accepts bool outranks(RANK, RANK)
#pragma clgraph accepts bool wants(uint)
#pragma clgraph accepts void fetch_ahead(uint, uint, arc_t)
#pragma clgraph accepts bool commit_turn(uint)
#include "ops/key_rows.cl"

#if defined(FUNCTION_KEY_OF) == defined(FUNCTION_KEY_BEYOND)
#error "sum_by_key.cl needs one function named key_of or key_beyond before it"
#endif

// A key with its sum. The key NO_KEY comes after every other.
typedef struct {
    uint key;
    SUM sum;
#ifdef FUNCTION_RANK_OF
    RANK rank;
#endif
} OWN(entry_t);

INLINE OWN(entry_t) OWN(entry)(uint vertex, uint key, SUM sum FUNCTION_PARAMETERS) {
#ifdef FUNCTION_RANK_OF
    return (OWN(entry_t)){key, sum, FUNCTION_RANK_OF(vertex, key, sum FUNCTION_ARGUMENTS)};
#else
    return (OWN(entry_t)){key, sum};
#endif
}

INLINE OWN(entry_t) OWN(no_entry)(void) {
    return (OWN(entry_t)){.key = NO_KEY};
}

// `one` must have a key.
INLINE bool OWN(precedes)(OWN(entry_t) one, OWN(entry_t) other FUNCTION_PARAMETERS) {
#if defined(FUNCTION_OUTRANKS)
    return other.key == NO_KEY ||
           (!FUNCTION_OUTRANKS(other.rank, one.rank FUNCTION_ARGUMENTS) &&
            (one.key < other.key || FUNCTION_OUTRANKS(one.rank, other.rank FUNCTION_ARGUMENTS)));
#elif defined(FUNCTION_RANK_OF)
    return (other.key == NO_KEY) | (one.rank > other.rank) |
           ((one.rank == other.rank) & (one.key < other.key));
#else
    return (one.sum > other.sum) | ((one.sum == other.sum) & (one.key < other.key));
#endif
}

// Returns the better of `best` and a key, which may be out of range or have no sum.
INLINE OWN(entry_t) OWN(better)(ops_key_rows_t rows, uint vertex, OWN(entry_t) best, uint key,
                                SUM sum FUNCTION_PARAMETERS) {
    const bool counts = (key < rows.key_count) & (sum > 0);
#if defined(FUNCTION_OUTRANKS)
    if (!counts)
        return best;
#elif defined(FUNCTION_RANK_OF)
    if (rows.key_count == 0)
        return best;
    key &= -(uint)counts; // Ranking a key in vain costs less than a branch.
#else
    if (sizeof(SUM) == sizeof(uint)) { // One maximum does it, and takes no branch.
        const ulong most =
            max(upsample((uint)best.sum, ~best.key), upsample((uint)sum, ~key) & -(ulong)counts);
        return (OWN(entry_t)){~(uint)most, most >> 32};
    }
#endif
    const OWN(entry_t) offered = OWN(entry)(vertex, key, sum FUNCTION_ARGUMENTS);
    const bool wins = counts & OWN(precedes)(offered, best FUNCTION_ARGUMENTS);
    best.key = wins ? key : best.key;
    best.sum = wins ? sum : best.sum;
#ifdef FUNCTION_RANK_OF
    best.rank = wins ? offered.rank : best.rank;
#endif
    return best;
}

INLINE SUM OWN(amount)(uint vertex, uint neighbour, arc_t arc FUNCTION_PARAMETERS) {
#ifdef FUNCTION_AMOUNT_OF
    return FUNCTION_AMOUNT_OF(vertex, neighbour, arc FUNCTION_ARGUMENTS);
#else
    return 1;
#endif
}

INLINE bool OWN(is_wanted)(ops_key_rows_t rows, uint vertex FUNCTION_PARAMETERS) {
    const bool is_due = !rows.turns || rows.turns[vertex] == rows.turn;
#ifdef FUNCTION_WANTS
    return is_due && FUNCTION_WANTS(vertex FUNCTION_ARGUMENTS);
#else
    return is_due;
#endif
}

#ifdef FUNCTION_KEY_BEYOND
kernel void OWN(count_walks)(OPS_KEY_PARAMETERS, global uint *walks) {
    const size_t arc = get_global_id(0);
    if (arc < offsets[count])
        walks[arc] = degree_of(offsets, targets[arc]);
}
#else
// Finds the best key of a vertex that has from 1 to `width` arcs, by comparing every key with every
// other. `width` is a constant, so all of it stays in registers.
INLINE OWN(entry_t) OWN(best_of_few)(ops_key_rows_t rows, uint vertex, uint size,
                                     const uint width FUNCTION_PARAMETERS) {
    uint keys[OPS_FEW_KEYS];
    SUM amounts[OPS_FEW_KEYS], sums[OPS_FEW_KEYS];
#pragma unroll
    for (uint i = 0; i < OPS_FEW_KEYS; i++) {
        if (i >= width)
            break;
        const ops_item_t item = ops_item(rows, vertex, min(i, size - 1));
        keys[i] = FUNCTION_KEY_OF(vertex, item.neighbour, item.arc FUNCTION_ARGUMENTS);
        keys[i] |= -(uint)(i >= size);
        sums[i] = amounts[i] = OWN(amount)(vertex, item.neighbour, item.arc FUNCTION_ARGUMENTS);
#pragma unroll
        for (uint j = 0; j < i; j++) {
            sums[i] += keys[j] == keys[i] ? amounts[j] : 0;
#ifdef FUNCTION_RANK_OF // Otherwise a part of a sum does no harm, as the whole outranks it.
            sums[j] = keys[j] == keys[i] ? 0 : sums[j];
#endif
        }
    }
    OWN(entry_t) best = OWN(no_entry)();
#pragma unroll
    for (uint i = 0; i < OPS_FEW_KEYS; i++)
        if (i < width)
            best = OWN(better)(rows, vertex, best, keys[i], sums[i] FUNCTION_ARGUMENTS);
    return best;
}
#endif

// Hands over the best key of a vertex that has few items. With walks it must have none.
INLINE void OWN(finish_without_table)(ops_key_rows_t rows, uint vertex FUNCTION_PARAMETERS) {
    OWN(entry_t) best = OWN(no_entry)();
#ifdef FUNCTION_KEY_OF
    const uint size = ops_item_count(rows, vertex);
    if (size > 4)
        best = OWN(best_of_few)(rows, vertex, size, OPS_FEW_KEYS FUNCTION_ARGUMENTS);
    else if (size > 0)
        best = OWN(best_of_few)(rows, vertex, size, 4 FUNCTION_ARGUMENTS);
#endif
    FUNCTION(vertex, 0, best.key, best.sum FUNCTION_ARGUMENTS);
}

#ifdef SHAPE_CPU
#include "ops/key_sums_cpu.cl"
#else
#include "ops/key_sums_gpu.cl"
#endif
