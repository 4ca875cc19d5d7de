// Top-down steps on lists of vertices. A core expands its own list and then helps with the others,
// so on a road map or a mesh it keeps to one stretch of the frontier, which stays in its cache.
//
// A vertex is claimed by writing its distance, with no atomic operation. Two cores may both claim
// it: they write the same distance and a valid parent, and the vertex is only expanded twice.
#include "cpu_state.cl"

#define MOST_PER_CHUNK 256

typedef struct {
    global uint *entries;
    size_t size, capacity;
} output_t;

// Entries past the capacity all land on one spare place.
INLINE void append(output_t *out, uint vertex) {
    out->entries[min(out->size++, out->capacity)] = vertex;
}

INLINE void claim_neighbours(const search_t *s, uint vertex, row_t row, int distance,
                             output_t *out) {
#pragma nounroll
    for (global const uint *arc = s->targets + row.first, *end = s->targets + row.end; arc < end;
         arc++) {
        const size_t neighbour = *arc;
        if (s->distances[neighbour] == UNREACHED) {
            s->distances[neighbour] = distance;
            if (s->parents)
                s->parents[neighbour] = vertex;
            append(out, neighbour);
        }
    }
}

#if SLOTS
// A vertex's neighbours in SLOTS places, filled up with the vertex itself, which is never found
// again. A longer row has NOBODY in its last place, and is read from the CSR.
SERIAL kernel void fill_slots(uint count, global const arc_t *offsets, global const uint *targets,
                              global uint *slots) {
    const size_t first = (ulong)count * get_global_id(0) / get_global_size(0);
    const size_t end = (ulong)count * (get_global_id(0) + 1) / get_global_size(0);
    const size_t last_arc = offsets[count] - 1;
    for (size_t vertex = first; vertex < end; vertex++) {
        const size_t start = offsets[vertex], degree = degree_of(offsets, vertex);
#pragma unroll
        for (uint slot = 0; slot < SLOTS; slot++) {
            const uint target = targets[min(start + slot, last_arc)];
            slots[vertex * SLOTS + slot] = vertex ^ ((vertex ^ target) & -(uint)(slot < degree));
        }
        if (degree > SLOTS)
            slots[vertex * SLOTS + SLOTS - 1] = NOBODY;
    }
}

// With so few edges per vertex, the branch predictor can guess neither whether a vertex is new nor
// whether the row has ended. So every slot is written out, and only a new vertex moves the end of
// the output.
INLINE void expand_chunk(const search_t *s, size_t first, size_t end, int distance, output_t *out) {
    uint found[(MOST_PER_CHUNK + 1) * SLOTS], origins[(MOST_PER_CHUNK + 1) * SLOTS];
    size_t size = 0;
    for (size_t i = first; i < end; i++) {
        PREFETCH(&s->slots[(size_t)s->entries[i + AHEAD] * SLOTS]);
        const uint vertex = s->entries[i];
        global const uint *slots = &s->slots[(size_t)vertex * SLOTS];
        if (slots[SLOTS - 1] == (uint)NOBODY) {
            const row_t row = {s->offsets[vertex], s->offsets[vertex + 1]};
            claim_neighbours(s, vertex, row, distance, out);
            continue;
        }
#pragma unroll
        for (uint slot = 0; slot < SLOTS; slot++)
            origins[size + slot] = vertex;
#pragma unroll
        for (uint slot = 0; slot < SLOTS; slot++) {
            const uint neighbour = slots[slot];
            found[size] = neighbour;
            size += (uint)s->distances[neighbour] >> 31;
        }
    }
    if (s->parents)
        for (size_t i = 0; i < size; i++)
            s->parents[found[i]] = origins[i];
    for (size_t i = 0; i < size; i++) { // A vertex that was found twice is kept once.
        const uint vertex = found[i];
        out->entries[min(out->size, out->capacity)] = vertex;
        out->size += (uint)s->distances[vertex] >> 31;
        s->distances[vertex] = distance;
    }
}
#else
INLINE void expand_chunk(const search_t *s, size_t first, size_t end, int distance, output_t *out) {
    for (size_t i = first; i < end; i++) {
        PREFETCH(&s->targets[s->rows[i + AHEAD].first]);
        claim_neighbours(s, s->entries[i], s->rows[i], distance, out);
    }
}
#endif

INLINE output_t open_output(const search_t *s) {
    const uint own = next_list(s);
    return (output_t){s->entries + list_start(s, own), lists_of(s->state)[own].size, s->capacity};
}

// Looks up the rows of the new entries in a pass of its own, where the cache misses overlap.
// The edges of entries that were not looked up are estimated.
INLINE void close_output(const search_t *s, const output_t *out) {
    global list_t *list = &lists_of(s->state)[next_list(s)];
    global row_t *rows = s->rows + list_start(s, next_list(s));
    const size_t start = list->size,
                 end = SLOTS ? start : max(min(out->size, out->capacity), start);
    ulong edges = (out->size - end) * (s->offsets[s->count] / s->count + 1);
    for (size_t i = start; i < end; i++) {
        global const arc_t *row = s->offsets + out->entries[i];
        rows[i] = (row_t){row[0], row[1]};
        edges += row[1] - row[0];
    }
    list->size = out->size, list->edges += edges;
}

INLINE void expand_lists(const search_t *s, bool alone) {
    global state_t *state = s->state;
    const uint chunk = state->chunk, cores = get_global_size(0);
    const int distance = state->level + 1;
    output_t out = open_output(s);
    for (uint turn = 0, core = get_global_id(0); turn < cores; turn++) {
        const uint index = list_index(state->side, core);
        global list_t *list = &lists_of(state)[index];
        const size_t start = list_start(s, index), size = list->size;
        while (list->taken < size) {
            const uint first =
                alone ? (list->taken += chunk) - chunk : atomic_add(&list->taken, chunk);
            expand_chunk(s, start + first, start + min((size_t)first + chunk, size), distance,
                         &out);
        }
        core = core + 1 < cores ? core + 1 : 0;
    }
    close_output(s, &out);
}
