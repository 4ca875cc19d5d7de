// The GPU shape of `intersect_rows.cl`. Each arc of a pair's shorter row is a binary search in the
// longer one. A work-item takes a short row. Any other is cut into pieces, each for a work-group.
#pragma clgraph repeat
#include "../pieces.cl"
#include "../reduce.cl"

#ifndef OPS_PAIR_PIECE
#define OPS_PAIR_PIECE (16 * GROUP)
#endif

DEFINE_GROUP_SUM(OWN(group_total), TERM)

kernel void OWN(intersect_short)(OPS_PAIR_PARAMETERS, uint count, ulong arcs, ulong size,
                                 uint first, global TERM *results, global uchar *is_long,
                                 global uint *fault FUNCTION_PARAMETERS) {
    const size_t index = first + get_global_id(0);
    if (index >= size || ops_is_faulty(pairs, count, index, is_long, fault))
        return;
    const ops_pair_t pair = ops_pair(offsets, pairs, index);
    const bool fits = pair.shorter_size <= OPS_SHORT_ROW;
    results[index] =
        OWN(search)(targets, pair, 0, fits ? pair.shorter_size : 0, 1 FUNCTION_ARGUMENTS);
    is_long[index] = !fits;
}

// `keys` gets the number of pieces, for each listed pair.
kernel void OWN(describe_long)(OPS_PAIR_PARAMETERS, global const uint *listed, uint size, uint span,
                               global uint *keys) {
    const size_t i = get_global_id(0);
    if (i < size)
        keys[i] = ops_piece_count(ops_pair(offsets, pairs, listed[i]).shorter_size, OPS_PAIR_PIECE);
}

// The pieces of listed pair i are those from starts[i] up to starts[i + 1].
GROUPED kernel void OWN(intersect_long)(PACED, OPS_PAIR_PARAMETERS, global const uint *listed,
                                        uint size, global const arc_t *starts,
                                        global TERM *sums FUNCTION_PARAMETERS) {
    local TERM scratch[GROUP];
    const uint i = ops_row_of(starts, 0, size - 1, GROUP_INDEX);
    const ops_pair_t pair = ops_pair(offsets, pairs, listed[i]);
    const uint first = (GROUP_INDEX - starts[i]) * OPS_PAIR_PIECE;
    const uint end = min(first + OPS_PAIR_PIECE, pair.shorter_size);
    const TERM own =
        OWN(search)(targets, pair, first + get_local_id(0), end, GROUP FUNCTION_ARGUMENTS);
    const TERM total = OWN(group_total)(own, scratch);
    if (get_local_id(0) == 0)
        sums[GROUP_INDEX] = total;
}

kernel void OWN(add_pieces)(global const uint *listed, uint size, global const arc_t *starts,
                            global const TERM *sums, global TERM *results) {
    const size_t i = get_global_id(0);
    if (i >= size)
        return;
    TERM total = 0;
    for (arc_t piece = starts[i]; piece < starts[i + 1]; piece++)
        total += sums[piece];
    results[listed[i]] = total;
}
