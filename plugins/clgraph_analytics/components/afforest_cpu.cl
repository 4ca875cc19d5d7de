// A crew makes all the passes in one launch. Each core keeps to its own stretch of the vertices
// from pass to pass, so their parents stay in its cache.
#include "afforest.cl"
#include "clgraph/schedule.cl"

#define VERTICES_PER_TASK 2048
#define VERTICES_PER_CORE 4096
#define SPARSE_DEGREE 8

typedef enum { ADOPT, FLATTEN_FIRST, JOIN_SAMPLES, FLATTEN_AGAIN, JOIN_REST, FLATTEN_LAST } pass_t;

// A stretch per work-item follows it in its buffer.
typedef struct {
    crew_t crew;
    pass_t pass;
    uint giant, padding[LINE_WORDS - 2];
} progress_t;

// The passes that join first list the vertices that have something to join, with no branch.
INLINE void join_samples(size_t first, size_t end, global const uint *samples, global uint *parents,
                         bool alone) {
    uint apart[VERTICES_PER_TASK];
    size_t size = 0;
    for (size_t vertex = first; vertex < end; vertex++) {
        apart[size] = vertex;
        size += parents[vertex] != parents[samples[vertex]];
    }
    for (size_t i = 0; i < size; i++)
        join_sets(parents, apart[i], samples[apart[i]], alone);
}

// A directed edge is listed only at its source, so the giant's own rows must then be read too.
INLINE void join_rest(size_t first, size_t end, global const arc_t *offsets,
                      global const uint *targets, global uint *parents, uint giant, bool directed,
                      bool alone) {
    uint open[VERTICES_PER_TASK];
    size_t size = 0;
    for (size_t vertex = first; vertex < end; vertex++) {
        open[size] = vertex;
        size += (directed | (parents[vertex] != giant)) & (degree_of(offsets, vertex) > 1);
    }
    for (size_t i = 0; i < size; i++) {
        const size_t vertex = open[i], stop = offsets[vertex + 1];
        uint own = parents[vertex];
#pragma nounroll
        for (size_t arc = (size_t)offsets[vertex] + 1; arc < stop; arc++) {
            if (parents[targets[arc]] != own) {
                join_sets(parents, vertex, targets[arc], alone);
                own = parents[vertex];
            }
        }
    }
}

SERIAL kernel void find_components(uint count, global const arc_t *offsets,
                                   global const uint *targets, int directed, global uint *parents,
                                   global uint *samples, global progress_t *progress) {
    global crew_stretch_t *stretches = (global crew_stretch_t *)(progress + 1);
    const arc_t last_arc = offsets[count] - 1;
    for (member_t me = crew_join(&progress->crew); crew_next(&progress->crew, &me);) {
        for (crew_task_t task = {0};
             me.working && crew_take(stretches, get_global_size(0), get_global_id(0),
                                     VERTICES_PER_TASK, me.alone, &task);) {
            if (progress->pass == ADOPT)
                for (size_t vertex = task.first; vertex < task.end; vertex++)
                    adopt_first_neighbour(vertex, offsets, targets, last_arc, parents, samples);
            else if (progress->pass == JOIN_SAMPLES)
                join_samples(task.first, task.end, samples, parents, me.alone);
            else if (progress->pass == JOIN_REST)
                join_rest(task.first, task.end, offsets, targets, parents, progress->giant,
                          directed, me.alone);
            else
                for (size_t vertex = task.first; vertex < task.end; vertex++)
                    point_at_root(vertex, parents);
        }
        if (!crew_finish(&progress->crew, &me))
            continue;

        if (me.working && progress->pass == FLATTEN_LAST) {
            crew_dismiss(&progress->crew, &me);
            continue;
        }
        progress->pass = me.working ? progress->pass + 1 : ADOPT;
        if (progress->pass == JOIN_REST)
            progress->giant = giant_root(count, parents);
        // With few edges, the passes mostly write parents that other cores read.
        global crew_t *crew = &progress->crew;
        const uint cores = last_arc / SPARSE_DEGREE < count
                               ? crew_cores_for_writing(crew, count, count, VERTICES_PER_CORE)
                               : crew_cores(crew, count, count, VERTICES_PER_CORE);
        crew_deal(stretches, cores, count);
        crew_open(&progress->crew, &me, cores);
    }
}
