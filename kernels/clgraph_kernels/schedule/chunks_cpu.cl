// A core's side of the sets in lists_cpu.cl: taking chunks of vertices, and adding what it finds.
#include "lists_cpu.cl"

typedef struct {
    global const uint *vertices;
    global const uint *tags; // Null unless they come from a list.
    uint size;
    uint first; // In a range, the index of the first entry.
} ops_chunk_t;

// How far a core has come through a step. It starts as zeros.
typedef struct {
    crew_task_t of_lists, of_range;
    uint unpacked, handed_out; // The vertices of a bitset that wait in the scratch list.
} ops_cursor_t;

// Lists the vertices of some words of a bitset, and clears those.
INLINE uint ops_unpack(global ulong *words, const crew_task_t *task, global uint *vertices) {
    size_t size = 0;
    for (size_t word = task->first; word < task->end; word++) {
        OPS_FOR_EACH_BIT (bit, words[word])
            vertices[size++] = word * 64 + bit;
        words[word] = 0;
    }
    return size;
}

// Takes the next chunk of the step's set or range. A chunk of OPS_HUBS is the piece `first`.
INLINE bool ops_next_chunk(const ops_run_t *run, bool alone, ops_cursor_t *cursor,
                           ops_chunk_t *chunk) {
    global const ops_state_t *state = run->state;
    global uint *scratch = ops_list(run, OPS_SCRATCH, run->core);
    global crew_stretch_t *range = ops_stretches(run, OPS_SETS);
    const uint set = ops_taken_set(state), cores = run->cores, core = run->core;
    crew_task_t *task = &cursor->of_range;
    if (set == OPS_SETS) {
        const uint size = state->phase == OPS_HUBS ? 1 : state->per_task;
        if (!crew_take(range, cores, core, size, alone, task))
            return false;
        *chunk = (ops_chunk_t){scratch, 0, task->end - task->first, task->first};
        const ops_source_t source = state->source;
        for (size_t i = 0, end = state->phase == OPS_SPLIT ? chunk->size : 0; i < end; i++)
            scratch[i] = ops_given_vertex(run, source, task->first + i);
        return true;
    }

    crew_task_t *listed = &cursor->of_lists;
    if (crew_take(ops_stretches(run, set), cores, core, state->per_task, alone, listed)) {
        *chunk = (ops_chunk_t){ops_list(run, set, listed->owner) + listed->first,
                               ops_list(run, OPS_TAGS + set % 2, listed->owner) + listed->first,
                               listed->end - listed->first, 0};
        return true;
    }
    while (cursor->handed_out == cursor->unpacked) {
        if (!crew_take(range, cores, core, OPS_CHUNK_WORDS, alone, task))
            return false;
        cursor->unpacked = ops_unpack((global ulong *)ops_bitset(run, set), task, scratch);
        cursor->handed_out = 0;
    }
    const uint size = min(cursor->unpacked - cursor->handed_out, (uint)OPS_CHUNK_SIZE);
    *chunk = (ops_chunk_t){scratch + cursor->handed_out, 0, size, 0};
    cursor->handed_out += size;
    return true;
}

INLINE void ops_set_bits(global uint *set, global const uint *vertices, size_t size, bool alone) {
    for (size_t i = 0; i < size; i++) {
        if (alone)
            set[vertices[i] / 32] |= bit_mask(vertices[i]);
        else
            claim_bit(set, vertices[i]);
    }
}

// A core's list in one set. Entries are written at `size`, and `ops_accept` then counts them in.
typedef struct {
    global uint *vertices;
    size_t size, accepted;
    ulong added;
    uint set;
} ops_output_t;

INLINE ops_output_t ops_open_output(const ops_run_t *run, uint set) {
    global const crew_stretch_t *own = &ops_stretches(run, set)[run->core];
    const size_t size = own->next ? 0 : own->end; // A list that was taken from is empty now.
    return (ops_output_t){ops_list(run, set, run->core), size, size, 0, set};
}

INLINE void ops_drop_repeats(const ops_run_t *run, ops_output_t *out, turn_t turn, bool alone) {
    size_t kept = out->accepted;
    for (size_t i = kept; i < out->size; i++) {
        const uint vertex = out->vertices[kept] = out->vertices[i];
        kept += ops_is_new(run, vertex, turn, alone);
    }
    out->size = kept;
}

// Counts the new entries in, and moves those beyond the list's capacity to the bitset.
INLINE void ops_accept(const ops_run_t *run, ops_output_t *out, bool alone) {
    const size_t capacity = run->request.list_capacity;
    out->added += out->size - out->accepted;
    if (out->size > capacity) {
        ops_set_bits(ops_bitset(run, out->set), out->vertices + capacity, out->size - capacity,
                     alone);
        if (!run->state->next.in_bits[out->set])
            run->state->next.in_bits[out->set] = true;
        out->size = capacity;
    }
    out->accepted = out->size;
}

INLINE void ops_close_output(const ops_run_t *run, const ops_output_t *out) {
    global crew_stretch_t *own = &ops_stretches(run, out->set)[run->core];
    if (out->added) {
        own->next = 0;
        own->end = out->size;
    }
}

// What a core adds to the next frontier and to the pile in one step.
typedef struct {
    ops_output_t now, later;
    global uint *tags; // Those of `now`.
    ulong followed, looked_up, edges;
    bool alone;
} ops_found_t;

INLINE void ops_prefetch_arc(const ops_run_t *run, size_t arc, bool with_weight) {
    PREFETCH(run->targets + arc);
    if (with_weight)
        PREFETCH(run->weights + arc * run->request.weight_size);
}

// Reading the degrees here, where the cache misses overlap, also prepares the next step.
INLINE void ops_look_up_rows(const ops_run_t *run, ops_found_t *found) {
    const size_t gap = run->state->lookup_gap;
#pragma nounroll
    for (size_t i = found->now.accepted; i < found->now.size; i += gap) {
        found->edges += degree_of(run->offsets, found->now.vertices[i]);
        found->looked_up++;
    }
}

// Returns this core's tally, which is cleared first if it is from an earlier step.
INLINE global ops_tally_t *ops_own_tally(const ops_run_t *run) {
    global ops_tally_t *tally = &ops_tallies(run)[run->core];
    if (tally->stamp != run->state->stamp) {
        tally->stamp = run->state->stamp;
        tally->found = tally->piled = tally->followed = tally->looked_up = tally->edges = 0;
    }
    return tally;
}

INLINE void ops_close_found(const ops_run_t *run, const ops_found_t *found) {
    ops_close_output(run, &found->now);
    ops_close_output(run, &found->later);
    global ops_tally_t *tally = ops_own_tally(run);
    tally->found += found->now.added;
    tally->piled += found->later.added;
    tally->followed += found->followed;
    tally->looked_up += found->looked_up;
    tally->edges += found->edges;
}

// Runs an OPS_MARK or an OPS_EXPORT step.
INLINE void ops_convert_frontier(const ops_run_t *run, bool alone) {
    global ops_state_t *state = run->state;
    const uint count = run->request.count;
    ops_cursor_t cursor = {{0}};
    for (ops_chunk_t chunk; ops_next_chunk(run, alone, &cursor, &chunk);) {
        if (state->phase == OPS_MARK) {
            ops_set_bits(ops_bitset(run, OPS_FRONTIERS + state->side), chunk.vertices, chunk.size,
                         alone);
            continue;
        }
        const uint first = ops_reserve(run, &state->next.size, chunk.size, count);
        for (size_t i = 0; i < min(chunk.size, count - first); i++)
            run->even[first + i] = chunk.vertices[i];
    }
}
