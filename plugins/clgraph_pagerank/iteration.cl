// The part of a step that is done for each vertex. A work-group takes SPAN vertices.
#include "clgraph/reduce.cl"
#include "sums.cl"

DEFINE_GROUP_SUM(group_sum, value_t)

// The entries of `totals`, and of each work-group's `partials`.
#define CHANGE 0
#define DANGLING 1
#define MASS 2
#define KINDS 3

#define FOR_EACH_KIND(kind) _Pragma("unroll") for (uint kind = 0; kind < KINDS; kind++)

// The device decides when to stop, so the host can launch several steps before it waits. The first
// three fields are those that control.py reads.
typedef struct {
    uint stopped, steps;
    value_t change, lowest, totals[KINDS];
    uint lowest_at, swinging;
} control_t;

// A null `sums` is left out.
INLINE void store_sums(const total_t *own, local value_t *scratch, global value_t *sums) {
    FOR_EACH_KIND (kind) {
        const value_t sum = GROUP == 1 ? own[kind].sum : group_sum(own[kind].sum, scratch);
        if (get_local_id(0) == 0 && sums)
            sums[kind] = sum;
    }
}

// Takes the scores one step on, or leaves them if `received` is null, and makes the next offers.
// A null `restart` or `spread` stands for `even` at every vertex. While `swinging` it goes only
// half the way, though the change is still that of the whole step.
GROUPED kernel void update(uint count, global const value_t *received,
                           global const value_t *restart, global const value_t *spread,
                           value_t damping, value_t undamped, value_t even, global value_t *scores,
                           global const value_t *shares, global value_t *offers,
                           global value_t *partials, global const control_t *control) {
    local value_t scratch[GROUP];
    const bool stopped = received && control->stopped, halved = received && control->swinging;
    const value_t dangling = received ? control->totals[DANGLING] : 0;
    const size_t end = stopped ? 0 : min((get_group_id(0) + 1) * SPAN, (size_t)count);
    total_t own[KINDS] = {{0}};
    for (size_t vertex = get_group_id(0) * SPAN + get_local_id(0); vertex < end;) {
        value_t run[KINDS] = {0};
        for (const size_t pause = min(vertex + RUN / 4 * GROUP, end); vertex < pause;
             vertex += GROUP) {
            const value_t before = scores[vertex], share = shares[vertex];
            value_t score = before;
            if (received)
                score = damping * (received[vertex] + dangling * (spread ? spread[vertex] : even)) +
                        undamped * (restart ? restart[vertex] : even);
            run[CHANGE] += fabs(score - before);
            score = halved ? (score + before) / 2 : score;
            scores[vertex] = score;
            offers[vertex] = score * share;
            // This multiplies, because a branch here would be unpredictable on many graphs.
            run[DANGLING] += score * as_float(-(int)(share == 0) & as_int(1.0f));
            run[MASS] += score;
        }
        FOR_EACH_KIND (kind)
            own[kind] = plus(own[kind], run[kind]);
    }
    store_sums(own, scratch, stopped ? 0 : partials + KINDS * get_group_id(0));
}

// One work-group adds up a step and decides what follows. The first call of a run follows no step,
// and gives the number and the change of the `earlier` ones. A run may stall only below `rounding`.
GROUPED kernel void conclude(global const value_t *partials, uint groups, int first, uint earlier,
                             value_t earlier_change, uint most_steps, value_t tolerance,
                             value_t rounding, value_t swing_ratio, global control_t *control) {
    local value_t scratch[GROUP];
    total_t own[KINDS] = {{0}};
    for (uint group = get_local_id(0); group < groups; group += GROUP)
        FOR_EACH_KIND (kind)
            own[kind] = plus(own[kind], partials[KINDS * group + kind]);
    store_sums(own, scratch, control->totals);
    if (get_local_id(0) != 0 || (!first && control->stopped))
        return;

    const value_t change = first ? earlier_change : control->totals[CHANGE];
    const uint steps = first ? earlier : control->steps + 1;
    if (first || change < control->lowest)
        control->lowest = first ? INFINITY : change, control->lowest_at = steps;
    // With no damping a walk can swing for ever, which is no fault of rounding.
    const bool may_stall = control->lowest < rounding;
    const bool stalled = may_stall && steps - control->lowest_at >= STALLED_STEPS;
    // Rank can oscillate between a hub and its leaves, and rounding can keep that up. Half a step
    // lands between the two states.
    control->swinging = may_stall && !control->swinging && change > control->change * swing_ratio;
    control->stopped = stalled || change < tolerance || steps >= most_steps;
    control->steps = steps, control->change = change;
}

// Once the run has stopped, removes the little that rounding has added to or taken from a sum of 1.
GROUPED kernel void normalise(uint count, global const control_t *control, global value_t *scores) {
    const value_t factor = 1 / control->totals[MASS];
    const size_t end = control->stopped ? min((get_group_id(0) + 1) * SPAN, (size_t)count) : 0;
    for (size_t vertex = get_group_id(0) * SPAN + get_local_id(0); vertex < end; vertex += GROUP)
        scores[vertex] *= factor;
}
