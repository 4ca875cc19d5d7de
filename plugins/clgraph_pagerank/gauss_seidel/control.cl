// What follows a sweep: whether to stop, and how to mix. The device decides that, so the host can
// launch several sweeps before it waits. Build with WIDE_SUMS if the device has float64.
#include "clgraph/reduce.cl"
#include "clgraph/value.cl"

#if WIDE_SUMS
#pragma OPENCL EXTENSION cl_khr_fp64 : enable
typedef double wide_t;
#else
typedef float wide_t;
#endif

// The first sweeps are not mixed. They fill the history, and solve short acyclic parts exactly.
#define PLAIN_SWEEPS 3
// The earlier sweep is left out if the squared sine of the angle between a and b is less than this.
#define LEAST_INDEPENDENCE 1e-4f

// The totals of a sweep. MASS sums all scores, which start at a mean of 1 so that the products stay
// within float32's range. DANGLING sums those of the vertices with no outgoing edge, and MOVEMENT
// is the L1 change. In the products, r is how far the sweep moved the scores, and a and b are the
// moves of the two sweeps before it, minus r.
enum { MASS, DANGLING, MOVEMENT, AA, AB, BB, AR, BR, SUM_KINDS };

enum { RUNNING, CONVERGED, GAVE_UP };

typedef struct {
    wide_t mass, dangling;
} masses_t;

// The first three fields are those that control.py reads.
typedef struct {
    uint stopped, steps;
    value_t change;
    value_t restarted, dangled; // The next sweep's factors for `restart` and `spread`.
    float to_previous, to_earlier;
    uint lowest_at;
    wide_t lowest;
    masses_t assumed, previous, earlier; // Those of the next sweep, and of the last two outcomes.
} control_t;

DEFINE_GROUP_SUM(group_sum_wide, wide_t)

// Sets the x and y that minimise the length of r + x a + y b. It divides first, because the
// products of the sums could overflow.
INLINE void find_proportions(const wide_t *sums, wide_t *x, wide_t *y) {
    if (!(sums[AA] > 0))
        return;
    const wide_t ab_by_aa = sums[AB] / sums[AA], ar_by_aa = sums[AR] / sums[AA];
    const wide_t independent = sums[BB] - sums[AB] * ab_by_aa;
    if (independent > LEAST_INDEPENDENCE * sums[BB])
        *y = (sums[AB] * ar_by_aa - sums[BR]) / independent;
    *x = -ar_by_aa - *y * ab_by_aa;
}

INLINE void decide(global control_t *control, const wide_t *sums, wide_t damping, wide_t tolerance,
                   uint most_steps) {
    const masses_t now = {sums[MASS], sums[DANGLING]}, assumed = control->assumed;
    const masses_t previous = control->previous, earlier = control->earlier;
    // A power step from here differs from the sweep only in what the sweep read too early.
    const wide_t missed = damping * (sums[MOVEMENT] + fabs(now.dangling - assumed.dangling));
    const wide_t change = (missed + (1 - damping) * fabs(now.mass - assumed.mass)) / now.mass;
    const uint steps = ++control->steps;
    if (change < control->lowest)
        control->lowest = change, control->lowest_at = steps;
    const bool hopeless = steps - control->lowest_at >= STALLED_STEPS || steps >= most_steps;
    control->stopped = change < tolerance ? CONVERGED : hopeless ? GAVE_UP : RUNNING;
    control->change = change;

    wide_t x = 0, y = 0;
    if (steps > PLAIN_SWEEPS)
        find_proportions(sums, &x, &y);
    const wide_t mass = now.mass + x * (previous.mass - now.mass) + y * (earlier.mass - now.mass);
    const wide_t dangling = now.dangling + x * (previous.dangling - now.dangling) +
                            y * (earlier.dangling - now.dangling);
    control->assumed = (masses_t){fmax(mass, now.mass / 2), fmax(dangling, (wide_t)0)};
    control->to_previous = x, control->to_earlier = y;
    control->earlier = previous, control->previous = now;
}

// When a run stops, and what it converges to.
typedef struct {
    wide_t damping, tolerance;
    uint count, most_steps;
} goal_t;

// One work-group adds up the rows of `partials`. The `first` call of a run follows its beginning.
INLINE void conclude(global const value_t *partials, uint rows, bool first, goal_t goal,
                     local wide_t *scratch, global control_t *control) {
    wide_t sums[SUM_KINDS] = {0}, lost[SUM_KINDS] = {0};
    for (uint row = get_local_id(0); row < rows; row += GROUP)
#pragma unroll
        for (uint kind = 0; kind < SUM_KINDS; kind++) {
            const wide_t term = partials[SUM_KINDS * row + kind] - lost[kind];
            const wide_t sum = sums[kind] + term;
            lost[kind] = WIDE_SUMS ? 0 : (sum - sums[kind]) - term, sums[kind] = sum;
        }
#pragma unroll
    for (uint kind = 0; kind < SUM_KINDS; kind++)
        sums[kind] = GROUP == 1 ? sums[kind] : group_sum_wide(sums[kind], scratch);
    if (get_local_id(0) != 0 || (!first && control->stopped))
        return;

    if (first) {
        const masses_t start = {sums[MASS], sums[DANGLING]};
        control->stopped = RUNNING, control->steps = control->lowest_at = 0;
        control->lowest = INFINITY;
        control->assumed = start, control->previous = start, control->earlier = start;
    } else {
        decide(control, sums, goal.damping, goal.tolerance, goal.most_steps);
    }
    control->restarted = (1 - goal.damping) * control->assumed.mass / goal.count;
    control->dangled = goal.damping * control->assumed.dangling / goal.count;
}
