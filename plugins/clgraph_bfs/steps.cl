// What both shapes of `direction-optimizing` share. A step expands the frontier at `level`.
#include "clgraph/append.cl"
#include "clgraph/bitset.cl"
#include "clgraph/csr.cl"

#define UNREACHED (-1)
#define NOBODY (-1)

// The entries of `tally`, all zero before a step.
#define NEXT_VERTICES 0 // The size of the frontier that the step leaves.
#define NEXT_EDGES 1    // Its outgoing edges, in two words.
#define TARGET_FOUND 3
#define LEVELS_DONE 4 // This and the next two are the totals of a run of small levels.
#define VERTICES_ADDED 5
#define EDGES_SPENT 6
#define SHAPE_COUNTER 7 // For the shape's own use.

// `parents` is null unless they were asked for.
#define STEP_PARAMETERS                                                                            \
    global int *distances, global int *parents, global uint *tally, int level, int target
#define STEP distances, parents, tally, level, target

INLINE void report_small_levels(global uint *tally, uint vertices, ulong edges, uint levels,
                                uint added, uint spent) {
    tally[NEXT_VERTICES] = vertices;
    tally[NEXT_EDGES] = edges;
    tally[NEXT_EDGES + 1] = edges >> 32;
    tally[LEVELS_DONE] = levels;
    tally[VERTICES_ADDED] = added;
    tally[EDGES_SPENT] = spent;
}
