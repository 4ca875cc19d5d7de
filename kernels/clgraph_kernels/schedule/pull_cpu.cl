// One core's part of a pull. It takes whole words of the bitsets, so a word has one writer, and no
// edge needs an atomic.
#pragma clgraph repeat
#include "degrees.cl"

#define OPS_PULL_WORDS 32
// How many vertices ahead of the current one the edges are fetched.
#define OPS_AHEAD 12

INLINE ulong OPS_NAME(_wanted_in_word)(size_t word, OPS_CONTEXT) {
    const uint first = word * 64 & INT_MAX, size = min(run->request.count - first, 64u);
    ulong wanted = 0;
    if (size == 64) { // With a constant length, the compiler can use vectors.
        for (uint bit = 0; bit < 64; bit++)
            wanted |= (ulong)OPS_NAME(_wants)(first + bit, OPS_SAME_CONTEXT) << bit;
        return wanted;
    }
#pragma nounroll
    for (uint bit = 0; bit < size; bit++)
        wanted |= (ulong)OPS_NAME(_wants)(first + bit, OPS_SAME_CONTEXT) << bit;
    return wanted;
}

INLINE void OPS_NAME(_mask_wanted)(bool alone, OPS_CONTEXT) {
    global ulong *wanted = (global ulong *)ops_bitset(run, OPS_WANTED);
    global crew_stretch_t *range = ops_stretches(run, OPS_SETS);
    for (crew_task_t task = {0};
         crew_take(range, run->cores, run->core, 8 * OPS_PULL_WORDS, alone, &task);)
        for (size_t word = task.first; word < task.end; word++)
            wanted[word] = OPS_NAME(_wanted_in_word)(word, OPS_SAME_CONTEXT);
}

// Tries the hinted neighbours, which settle most vertices of a word, without branching on a test's
// outcome. Returns the accepted vertices, and leaves in `waiting` those that are still wanted and
// have further incoming edges.
INLINE ulong OPS_NAME(_try_hints)(global const ulong *frontier, size_t word, ulong *waiting,
                                  OPS_CONTEXT) {
    const uint ranks = run->request.hint_count;
    ulong accepted = 0;
    for (uint rank = 0; rank < ranks && *waiting; rank++) {
        global const uint *hinted = &run->hints[(size_t)rank * run->request.count + word * 64];
        ulong hits = 0, settled = 0;
        OPS_FOR_EACH_BIT (bit, *waiting)
            hits |= (frontier[hinted[bit] / 64] >> hinted[bit] % 64 & 1) << bit;
        OPS_FOR_EACH_BIT (bit, hits) {
            const uint to = word * 64 + bit;
            accepted |= (ulong)OPS_NAME(_visit_pulled)(hinted[bit], to, true, OPS_SAME_CONTEXT)
                        << bit;
            settled |= (ulong)!OPS_NAME(_wants)(to, OPS_SAME_CONTEXT) << bit;
        }
        *waiting &= ~settled & run->deeper[word * (ranks + 1) + rank + 1];
    }
    return accepted;
}

INLINE bool OPS_NAME(_pull_row)(global const ulong *frontier, uint to, OPS_CONTEXT) {
    bool accepted = false;
    const size_t end = run->in_offsets[to + 1];
    for (size_t arc = run->in_offsets[to]; arc < end; arc++) {
        const uint from = run->in_sources[arc];
        if (!(frontier[from / 64] >> from % 64 & 1) || ops_is_hint(run, from, to))
            continue;
        accepted |= OPS_NAME(_visit_pulled)(from, to, true, OPS_SAME_CONTEXT);
        if (!OPS_NAME(_wants)(to, OPS_SAME_CONTEXT))
            break;
    }
    return accepted;
}

INLINE void OPS_NAME(_pull)(bool alone, OPS_CONTEXT) {
    const uint side = run->state->side, ranks = run->request.hint_count;
    global const ulong *frontier = (global ulong *)ops_bitset(run, OPS_FRONTIERS + side);
    global ulong *next = (global ulong *)ops_bitset(run, OPS_FRONTIERS + (side ^ 1));
    global crew_stretch_t *range = ops_stretches(run, OPS_SETS);
    uint rest[64 * OPS_PULL_WORDS], found = 0;
    for (crew_task_t task = {0};
         crew_take(range, run->cores, run->core, OPS_PULL_WORDS, alone, &task);) {
        size_t size = 0;
        for (size_t word = task.first; word < task.end; word++) {
            ulong waiting = OPS_NAME(_wanted_in_word)(word, OPS_SAME_CONTEXT);
            if (waiting)
                waiting &= ranks ? run->deeper[word * (ranks + 1)]
                                 : ops_deeper_than(run->in_offsets, run->request.count, word, 0);
            next[word] = OPS_NAME(_try_hints)(frontier, word, &waiting, OPS_SAME_CONTEXT);
            OPS_FOR_EACH_BIT (bit, waiting)
                rest[size++] = word * 64 + bit;
        }
        for (size_t i = 0; i < size; i++) {
            PREFETCH(&run->in_offsets[rest[min(i + 2 * OPS_AHEAD, size - 1)]]);
            const size_t ahead = run->in_offsets[rest[min(i + OPS_AHEAD, size - 1)]];
            PREFETCH(&run->in_sources[ahead]);
            PREFETCH(&run->in_sources[ahead + 16]);
            const uint to = rest[i];
            next[to / 64] |= (ulong)OPS_NAME(_pull_row)(frontier, to, OPS_SAME_CONTEXT) << to % 64;
        }
        for (size_t word = task.first; word < task.end; word++)
            found += popcount(next[word]);
    }
    ops_own_tally(run)->found += found;
    run->state->next.in_bits[OPS_FRONTIERS + (side ^ 1)] = true;
}
