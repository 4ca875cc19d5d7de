// Groups the sources that lie close together, since their searches then move in step.
#include "clgraph/csr.cl"

#define LANES 16
#define NO_SOURCE UINT_MAX

// A short breadth-first search from each source that is still `free` takes up to LANES of them. A
// group is a row of `groups`, filled up with NO_SOURCE. One with fewer than `fewest` is given up,
// which leaves its members free. `queue` has `budget` + 1 places, and `visits` starts at 0.
SERIAL kernel void grow_balls(uint count, global const arc_t *offsets, global const uint *targets,
                              uint radius, uint budget, uint fewest, global uchar *free,
                              global uint *visits, global uint *queue, global uint *groups,
                              global uint *group_count) {
    global uint *group = groups;
    for (uint seed = 0; seed < count; seed++) {
        if (!free[seed])
            continue;
        uint size = 1, reached = 1, left = budget, depth = 0;
        group[0] = queue[0] = seed, visits[seed] = seed + 1;
        for (uint i = 0, level_end = 1; i < reached && size < LANES; i++) {
            if (i == level_end && (level_end = reached, ++depth == radius))
                break;
            for (size_t arc = offsets[queue[i]], stop = offsets[queue[i] + 1];
                 arc < stop && left && size < LANES; arc++, left--) {
                const uint vertex = queue[reached] = group[size] = targets[arc];
                const bool fresh = visits[vertex] != seed + 1;
                visits[vertex] = seed + 1;
                reached += fresh, size += fresh & free[vertex];
            }
        }
        if (size < fewest)
            continue;
        for (uint lane = 0; lane < LANES; lane++)
            if (lane < size)
                free[group[lane]] = 0;
            else
                group[lane] = NO_SOURCE;
        group += LANES;
    }
    *group_count = (group - groups) / LANES;
}
