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

// A sum, with what the earlier shares have of its row.
INLINE value_t with_carries(size_t vertex, value_t received, global const arc_t *offsets,
                            uint share_size, global const value_t *carries) {
    totals_t total = {received, 0};
    const uint end = (offsets[vertex + 1] + vertex) / share_size;
    for (uint share = (offsets[vertex] + vertex) / share_size; share < end; share++)
        add_to(&total, carries[share]);
    return total.sum;
}

// Updates the vertices that the shares from `first_share` to `end_share` have finished.
GROUPED kernel void update_phase(global const uint *firsts, uint first_share, uint end_share,
                                 global const value_t *received, global const arc_t *offsets,
                                 uint share_size, global const value_t *carries, SCORE_PARAMETERS,
                                 global const control_t *control, uint first_row,
                                 global value_t *partials) {
    local value_t scratch[GROUP];
    sums_t sums = no_sums();
    const value_t restarted = control->restarted, dangled = control->dangled;
    const size_t end = control->stopped ? 0 : firsts[end_share];
    for (size_t vertex = firsts[first_share] + get_global_id(0); vertex < end;
         vertex += get_global_size(0))
        update(vertex, with_carries(vertex, received[vertex], offsets, share_size, carries), &sums,
               UPDATE);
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

// Every work-group comes to the same conclusion, and then mixes its part. So the two need only one
// launch. The first keeps its conclusions in `control`, and each other in its own of the `copies`.
GROUPED kernel void conclude_and_mix(global const value_t *partials, uint rows, int first,
                                     uint count, wide_t damping, wide_t tolerance, uint most_steps,
                                     global control_t *control, global uint *copies,
                                     global values_t *offers, global const pairs_t *moves,
                                     global pairs_t *gaps) {
    local wide_t scratch[GROUP];
    const goal_t goal = {damping, tolerance, count, most_steps};
    if (get_group_id(0))
        control = (global control_t *)(copies + CONTROL_WORDS * get_group_id(0));
    conclude(partials, rows, first, goal, scratch, control);
    barrier(CLK_GLOBAL_MEM_FENCE);
    const size_t end = first || control->stopped ? 0 : count;
    for (size_t vertex = get_global_id(0); vertex < end; vertex += get_global_size(0))
        mix_slice(vertex, count, control->to_previous, control->to_earlier, offers, moves, gaps);
}

// It does nothing until the run has converged.
GROUPED kernel void collect_scores(uint count, global const uint *positions,
                                   global const value_t *degrees, global const value_t *offers,
                                   global const control_t *control, global value_t *scores) {
    const value_t mass = control->previous.mass;
    FOR_OWN (vertex, control->stopped == CONVERGED ? count : 0)
        scores[vertex] = final_score(positions[vertex], degrees, offers, mass);
}
