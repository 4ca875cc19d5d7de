// What the CPU kernels share. Each core draws tasks by ticket, and has scratch and sums of its own.
#include "clgraph/csr.cl"
#include "clgraph/tickets.cl"
#include "heap.cl"

// A task sets its entry of `depths` to the number of levels
// that it found. If float64 cannot count its paths, it adds nothing and sets `overflowed` instead,
// and the later tasks are then skipped.
#define TASK_PARAMETERS                                                                            \
    uint first_task, uint tasks, global uint *tickets, global const uint *sources,                 \
        global uint *depths, global uint *overflowed, uint count, global const arc_t *offsets,     \
        global const uint *targets, global const length_t *lengths, uint tie_steps,                \
        global const uint *as_source, global const uint *as_target, global count_t *scores,        \
        global count_t *arc_scores

// Moves a pointer on to this core's part of its buffer.
#define OWN_PART(pointer, size) ((pointer) += get_global_id(0) * (size_t)(size))
