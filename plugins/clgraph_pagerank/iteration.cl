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

INLINE void store_sums(const total_t *own, local value_t *scratch, global value_t *sums) {
    FOR_EACH_KIND (kind) {
        const value_t sum = GROUP == 1 ? own[kind].sum : group_sum(own[kind].sum, scratch);
        if (get_local_id(0) == 0)
            sums[kind] = sum;
    }
}

// Takes the scores one step on, or leaves them if `received` is null, and makes the next offers.
// A null `restart` or `spread` stands for `even` at every vertex. `halved` goes only half the way,
// though the change is still that of the whole step.
GROUPED kernel void update(uint count, global const value_t *received, int halved,
                           global const value_t *restart, global const value_t *spread,
                           value_t damping, value_t undamped, value_t even, global value_t *scores,
                           global const value_t *shares, global value_t *offers,
                           global value_t *partials, global const value_t *totals) {
    local value_t scratch[GROUP];
    const value_t dangling = received ? totals[DANGLING] : 0;
    const size_t end = min((get_group_id(0) + 1) * SPAN, (size_t)count);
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
    store_sums(own, scratch, partials + KINDS * get_group_id(0));
}

// It is launched as one work-group.
GROUPED kernel void add_partials(global const value_t *partials, uint groups,
                                 global value_t *totals) {
    local value_t scratch[GROUP];
    total_t own[KINDS] = {{0}};
    for (uint group = get_local_id(0); group < groups; group += GROUP)
        FOR_EACH_KIND (kind)
            own[kind] = plus(own[kind], partials[KINDS * group + kind]);
    store_sums(own, scratch, totals);
}

// Removes the little that rounding has added to or taken from a sum of 1.
GROUPED kernel void normalise(uint count, global const value_t *totals, global value_t *scores) {
    const value_t factor = 1 / totals[MASS];
    const size_t end = min((get_group_id(0) + 1) * SPAN, (size_t)count);
    for (size_t vertex = get_group_id(0) * SPAN + get_local_id(0); vertex < end; vertex += GROUP)
        scores[vertex] *= factor;
}
