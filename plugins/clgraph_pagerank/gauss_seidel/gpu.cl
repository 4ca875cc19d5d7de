// The vertices are put into PHASES colour classes, so that neighbours seldom share one. A launch
// gathers for one class, and the next launch updates it.
#include "sweeps.cl"

// Each group of PHASES consecutive vertices is spread over the colour classes from a random one
// onwards, because a grid's rows may be a multiple of PHASES long. The few vertices that are left
// over stay at the end.
INLINE uint position_of(uint vertex, uint count) {
    const uint place = vertex / PHASES, class_size = count / PHASES;
    const uint colour = (vertex + mul_hi(place * 0x9E3779B9u, (uint)PHASES)) % PHASES;
    return place < class_size ? colour * class_size + place : vertex;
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

GROUPED kernel void begin(uint count, global const values_t *start, global const values_t *degrees,
                          global values_t *offers, global pairs_t *moves, global pairs_t *gaps,
                          global value_t *partials) {
    local value_t scratch[GROUP];
    sums_t sums = no_sums();
    FOR_OWN (vertex, count)
        begin_slice(vertex, count, start, degrees, offers, moves, gaps, &sums);
    store_sums(&sums, scratch, partials + SUM_KINDS * get_group_id(0));
}

GROUPED kernel void conclude_sweep(global const value_t *partials, uint rows, int first, uint count,
                                   wide_t damping, wide_t tolerance, uint most_steps,
                                   global control_t *control) {
    local wide_t scratch[GROUP];
    const goal_t goal = {damping, tolerance, count, most_steps};
    conclude(partials, rows, first, goal, scratch, control);
}

GROUPED kernel void mix_sweeps(uint count, global const control_t *control, global values_t *offers,
                               global const pairs_t *moves, global pairs_t *gaps) {
    const float to_previous = control->to_previous, to_earlier = control->to_earlier;
    FOR_OWN (vertex, control->stopped ? 0 : count)
        mix_slice(vertex, count, to_previous, to_earlier, offers, moves, gaps);
}

// It does nothing until the run has converged.
GROUPED kernel void collect_scores(uint count, global const uint *positions,
                                   global const value_t *degrees, global const value_t *offers,
                                   global const control_t *control, global value_t *scores) {
    const value_t mass = control->previous.mass;
    FOR_OWN (vertex, control->stopped == CONVERGED ? count : 0)
        scores[vertex] = final_score(positions[vertex], degrees, offers, mass);
}
