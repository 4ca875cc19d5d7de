// How a crew shares a step: how many of its cores the step gets, and which part each one takes.
//
// What it costs two cores to share a cache line differs several times over between cores that share
// a cache and cores that do not, and a virtual machine's cores can be moved at any moment. So the
// leader measures it as it goes. The last measurement stays in `crew_t` for the next launch.
//
//     const uint cores = crew_cores(crew, vertices, work, WORK_PER_CORE);
//     crew_deal(stretches, cores, items);
//     crew_open(crew, &me, cores);
//
// Each member then takes tasks until none is left:
//
//     for (crew_task_t task = {0}; crew_take(stretches, all, core, size, me.alone, &task);)
//         ... the items from task.first up to task.end ...
#include "crew.cl"

// A round trip is counted in reads from the nearest cache. It took about 75 between two cores of
// one EPYC chiplet, and about 250 between two chiplets.
#define CREW_FAR_ROUND_TRIP 125
#define CREW_LONGEST_ROUND_TRIP 1000
// Up to this many vertices, a core finds most of their values in its own cache. Beyond it a core
// misses its cache anyway, so sharing a step adds little to what its reads cost.
#ifdef DEVICE_CPU
#define CREW_CACHED_VERTICES (DEVICE_CORE_CACHE / 2)
#else
#define CREW_CACHED_VERTICES 0
#endif
// Where sharing is costly, a core needs this many times the work to repay it.
#define CREW_COSTLY_FACTOR 32
// A step that mostly writes shared lines then takes up to three times as long per core, however
// large it is, so it gains only from this many cores on.
#define CREW_FEWEST_COSTLY_CORES 4
#define CREW_WORK_PER_PROBE 65536u

// Pings a waiting member, and counts reads until it answers. OpenCL 1.2 has no clock, but each
// read's address depends on the read before, so they follow each other at a steady pace.
INLINE uint crew_time_round_trip(global crew_t *crew) {
    const uint partner = get_global_id(0) == 0;
    const uint ping = (crew->ping / CREW_ONE_THREAD % MOST_MEMBERS + 1) * CREW_ONE_THREAD + partner;
    volatile global uint *pong = &crew->pong;
    uint seen = *pong, reads = 0;
    *(volatile global uint *)&crew->ping = ping;
    for (; seen != ping && reads < CREW_LONGEST_ROUND_TRIP; reads++)
        seen = pong[seen >> 31];
    return reads;
}

// One reading is noisy, so it is averaged with those before. A member that has not started, or has
// lost its core, gives no answer. The leader then keeps the old figure, and tries again soon.
INLINE void crew_measure_round_trip(global crew_t *crew) {
    const uint reads = crew_time_round_trip(crew), before = crew->round_trip;
    const bool answered = reads < CREW_LONGEST_ROUND_TRIP;
    if (answered)
        crew->round_trip = before ? (before + min(reads, 2u * CREW_FAR_ROUND_TRIP)) / 2 : reads;
    crew->work_until_probe = answered ? CREW_WORK_PER_PROBE : CREW_WORK_PER_PROBE / 8;
}

// Tells whether a core would fetch from a distant cache what it would find in its own if alone.
INLINE bool crew_sharing_is_costly(global const crew_t *crew, uint vertices) {
    return crew->round_trip >= CREW_FAR_ROUND_TRIP && vertices <= CREW_CACHED_VERTICES;
}

// Only the leader calls this, between steps. `vertices` are the graph's, `work` counts the step's
// edges and vertices, and `work_per_core` is how much repays one more core where sharing is cheap.
INLINE uint crew_cores(global crew_t *crew, uint vertices, ulong work, uint work_per_core) {
    const bool is_due = crew->work_until_probe == 0 && vertices <= CREW_CACHED_VERTICES;
    if (is_due && *(volatile global uint *)&crew->arrivals > 1)
        crew_measure_round_trip(crew);
    crew->work_until_probe = sub_sat((ulong)crew->work_until_probe, work + 64);
    const ulong factor = crew_sharing_is_costly(crew, vertices) ? CREW_COSTLY_FACTOR : 1;
    return min(work / (max(work_per_core, 1u) * factor) + 1, (ulong)get_global_size(0));
}

// The same, for a step whose cores keep writing what the others read, as in relaxing distances.
INLINE uint crew_cores_for_writing(global crew_t *crew, uint vertices, ulong work,
                                   uint work_per_core) {
    const uint cores = crew_cores(crew, vertices, work, work_per_core);
    return crew_sharing_is_costly(crew, vertices) && cores < CREW_FEWEST_COSTLY_CORES ? 1 : cores;
}

// The items that one core has yet to take. There is one for each core, and they start as zeros.
typedef struct {
    uint next, end;
    uint padding[LINE_WORDS - 2];
} crew_stretch_t;

typedef struct {
    uint first, end;
    uint owner;   // The core whose stretch the items are from.
    uint emptied; // How many stretches this member has found empty.
} crew_task_t;

// The leader cuts the items below `size` into equal stretches, for the first `cores` cores.
INLINE void crew_deal(global crew_stretch_t *stretches, uint cores, uint size) {
    for (ulong core = 0; core < cores; core++) {
        stretches[core].next = size * core / cores;
        stretches[core].end = size * (core + 1) / cores;
    }
}

// Takes up to `size` items from the stretch of `core`, or once that is empty from the others.
// Neighbouring items tend to touch the same vertices, so this keeps the cores apart, and keeps each
// where its cache is warm. `cores` counts all the stretches.
INLINE bool crew_take(global crew_stretch_t *stretches, uint cores, uint core, uint size,
                      bool alone, crew_task_t *task) {
    for (; task->emptied < cores; task->emptied++) {
        const uint unwrapped = core + task->emptied;
        task->owner = unwrapped < cores ? unwrapped : unwrapped - cores;
        global crew_stretch_t *stretch = &stretches[task->owner];
        const uint next = stretch->next, end = stretch->end;
        if (next >= end)
            continue;
        if (alone)
            stretch->next = next + size;
        task->first = alone ? next : atomic_add(&stretch->next, size);
        task->end = min(task->first + size, end);
        if (task->first < end)
            return true;
    }
    return false;
}
