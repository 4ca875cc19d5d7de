// Work-group g takes the items from g * SHARE, and finishes the vertices from firsts[g] to
// firsts[g + 1]. What it has of the next vertex's edges goes to carries[g].
#include "../sums.cl"

#define SHARE (GROUP * ITEMS_PER_LANE)
#define CHUNK 16

// Whole chunks come ready summed, so no work-item takes more than about 100 steps.
INLINE value_t sum_between(local const value_t *terms, local const value_t *chunks, uint first,
                           uint end) {
    value_t sum = 0;
    while (first < end) {
        const bool whole = first % CHUNK == 0 && first + CHUNK <= end;
        sum += whole ? chunks[first / CHUNK] : terms[first];
        first += whole ? CHUNK : 1;
    }
    return sum;
}

// A vertex's item comes after those of its edges. This counts the vertices before each share.
kernel void find_firsts(uint groups, uint count, global const arc_t *offsets, global uint *firsts) {
    const ulong group = get_global_id(0);
    if (group > groups)
        return;
    uint low = 0, high = count;
    while (low < high) {
        const uint middle = low + (high - low) / 2;
        if ((ulong)offsets[middle + 1] + middle < group * SHARE)
            low = middle + 1;
        else
            high = middle;
    }
    firsts[group] = low;
}

// It does nothing once the run has `stopped`.
GROUPED kernel void gather_share(global const uint *stopped, uint first_group,
                                 global const arc_t *offsets, global const uint *sources,
                                 global const value_t *chances, ulong items,
                                 global const uint *firsts, global const value_t *offers,
                                 global value_t *received, global value_t *carries) {
    local value_t terms[SHARE], chunks[SHARE / CHUNK + 1];
    const ulong group = first_group + get_group_id(0);
    const uint lane = get_local_id(0), first = firsts[group], end = firsts[group + 1];
    const arc_t base = group * SHARE - first;
    const uint arcs = *stopped ? 0 : min((group + 1) * SHARE, items) - end - base;

    // Neighbouring work-items read neighbouring edges, whichever vertices those belong to.
    for (uint i = lane; i < arcs; i += GROUP)
        terms[i] = BROUGHT(offers[sources[base + i]], base + i);
    barrier(CLK_LOCAL_MEM_FENCE);
    for (uint chunk = lane; chunk < arcs / CHUNK; chunk += GROUP) {
        value_t sum = 0;
        for (uint i = 0; i < CHUNK; i++) // Each starts elsewhere, to spread over the banks.
            sum += terms[chunk * CHUNK + (i + chunk / 2) % CHUNK];
        chunks[chunk] = sum;
    }
    barrier(CLK_LOCAL_MEM_FENCE);

    for (uint vertex = first + lane; vertex <= end && !*stopped; vertex += GROUP) {
        const uint from = max(offsets[vertex], base) - base;
        if (vertex < end)
            received[vertex] = sum_between(terms, chunks, from, offsets[vertex + 1] - base);
        else
            carries[group] = sum_between(terms, chunks, from, arcs);
    }
}

// A group's first vertex may have begun in earlier groups.
kernel void add_carries(global const uint *stopped, uint first_group, uint end_group,
                        global const arc_t *offsets, global const uint *firsts,
                        global const value_t *carries, global value_t *received) {
    const uint group = first_group + get_global_id(0);
    if (*stopped || group >= end_group || firsts[group] == firsts[group + 1])
        return;
    const uint vertex = firsts[group];
    total_t total = {received[vertex], 0};
    for (uint earlier = ((ulong)offsets[vertex] + vertex) / SHARE; earlier < group; earlier++)
        total = plus(total, carries[earlier]);
    received[vertex] = total.sum;
}
