// Appending to a shared list, and counting, with one global atomic per work-group.

// Reserves a slot after `*tail` for each work-item that wants one, and returns this work-item's
// slot. Every work-item must make the call. `scratch` holds two values.
INLINE uint group_reserve(bool wanted, local uint *scratch, global uint *tail) {
    const bool leader = get_local_id(0) == 0;
    if (leader)
        scratch[0] = 0;
    barrier(CLK_LOCAL_MEM_FENCE);
    const uint rank = wanted ? atomic_inc(&scratch[0]) : 0;
    barrier(CLK_LOCAL_MEM_FENCE);
    if (leader)
        scratch[1] = scratch[0] ? atomic_add(tail, scratch[0]) : 0;
    barrier(CLK_LOCAL_MEM_FENCE);
    return scratch[1] + rank;
}

// Adds to a 64-bit count that is kept as a low and a high word, since 64-bit atomics are optional.
// The count is right only once every addition has finished.
INLINE void add_wide(global uint *count, ulong amount) {
    const uint low = (uint)amount;
    const uint before = low ? atomic_add(&count[0], low) : 0;
    const uint high = (uint)(amount >> 32) + (before + low < before);
    if (high)
        atomic_add(&count[1], high);
}
