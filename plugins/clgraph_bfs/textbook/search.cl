// What the textbook variants share. Each launch expands the frontier at distance `level`.
#include "clgraph/append.cl"
#include "clgraph/csr.cl"

#define UNREACHED (-1)
#define NOBODY (-1)

// The entries of `progress`. `parents` is null unless they were asked for.
#define REACHED 0
#define TARGET_FOUND 1

#define SEARCH_PARAMETERS                                                                          \
    global int *distances, global int *parents, global uint *progress, int level, int target
#define SEARCH distances, parents, progress, level, target

// Only one work-item may record any one vertex.
INLINE void record(int vertex, int parent, SEARCH_PARAMETERS) {
    if (parents)
        parents[vertex] = parent;
    if (vertex == target)
        progress[TARGET_FOUND] = 1;
}

// Records and counts `vertex`, unless `parent` is NOBODY, and returns its place in the order of
// discovery. Every work-item must make the call.
INLINE uint discover(int vertex, int parent, local uint *scratch, SEARCH_PARAMETERS) {
    if (parent != NOBODY)
        record(vertex, parent, SEARCH);
    return group_reserve(parent != NOBODY, scratch, &progress[REACHED]);
}
