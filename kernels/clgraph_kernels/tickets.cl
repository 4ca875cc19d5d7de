// Dynamic scheduling for SERIAL kernels, launched with one work-item per core:
//
//     for (uint task; next_task(tickets, tasks, &task);) ...
//
// `tickets` starts at 0 and is 0 again when the launch ends, provided that every work-item runs
// its loop to the end.
INLINE bool next_task(global uint *tickets, uint tasks, uint *task) {
    *task = atomic_inc(tickets);
    // Each work-item draws exactly one ticket too many, so this one is the last of all.
    if (*task == tasks + get_global_size(0) - 1)
        atomic_xchg(tickets, 0);
    return *task < tasks;
}
