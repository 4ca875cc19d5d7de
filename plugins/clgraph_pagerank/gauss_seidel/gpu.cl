// The vertices are dealt into PHASES runs, so that neighbours seldom share one. A launch gathers
// for one run, and the next launch updates it.
#include "sweeps.cl"

// Each group of PHASES consecutive vertices is dealt out from a random run onwards, because a
// grid's rows may be a multiple of PHASES long. The few vertices that are left over stay at the
// end.
INLINE uint position_of(uint vertex, uint count) {
    const uint hand = vertex / PHASES, hands = count / PHASES;
    const uint run = (vertex + mul_hi(hand * 0x9E3779B9u, (uint)PHASES)) % PHASES;
    return hand < hands ? run * hands + hand : vertex;
}

// A null `vertices` stands for 0, 1, 2 and so on.
kernel void find_positions(ulong size, global const uint *vertices, uint count,
                           global uint *positions) {
    const size_t i = get_global_id(0);
    if (i < size)
        positions[i] = position_of(vertices ? vertices[i] : i, count);
}

// Updates the vertices that the shares from `first_share` to `end_share` have finished.
GROUPED kernel void update_phase(global const uint *firsts, uint first_share, uint end_share,
                                 global const value_t *received, SCORE_PARAMETERS,
                                 global const control_t *control, uint first_row,
                                 global value_t *partials) {
    local value_t scratch[GROUP];
    sums_t sums = no_sums();
    const value_t restarted = control->restarted, dangled = control->dangled;
    const size_t end = control->stopped ? 0 : firsts[end_share];
    for (size_t vertex = firsts[first_share] + get_global_id(0); vertex < end;
         vertex += get_global_size(0))
        update(vertex, received[vertex], &sums, UPDATE);
    store_sums(&sums, scratch, partials + SUM_KINDS * (first_row + get_group_id(0)));
}
