// Dijkstra's search by one work-item, in memory that is proportional to what it reaches. A hash
// table finds a vertex's entry, and a heap holds the entries that are not yet settled.
#include "clgraph/operators.cl"
#include "clgraph/tickets.cl"
#include "length.cl"

#ifdef SHAPE_CPU
#define SEARCHING SERIAL
#else
#define SEARCHING DIVERGENT
#endif

#define NONE UINT_MAX
#define WAYS 4

typedef struct {
    length_t distance;
    uint vertex, parent; // The parent is an entry.
    uint slot, place;    // Where it is in the table and in the heap. A settled one has no place.
} entry_t;

typedef struct {
    length_t distance;
    uint entry, padding;
} waiting_t;

typedef struct {
    global uint *slots; // Each holds an entry plus 1, or else 0. There are two per entry.
    global entry_t *entries;
    global waiting_t *heap;
    uint capacity, size, waiting;
    bool is_full; // A vertex was left out for lack of room.
} search_t;

typedef struct {
    global const arc_t *offsets;
    global const uint *targets;
    global const length_t *lengths;
} rows_t;

#define BOTH_WAYS                                                                                  \
    global const arc_t *out_offsets, global const uint *out_targets,                               \
        global const length_t *out_lengths, global const arc_t *in_offsets,                        \
        global const uint *in_targets, global const length_t *in_lengths
#define OUT_ROWS ((rows_t){out_offsets, out_targets, out_lengths})
#define IN_ROWS ((rows_t){in_offsets, in_targets, in_lengths})

// A search takes six words of `scratch` per entry. They start as zeros. `capacity` is a power of 2.
INLINE search_t search_in(global ulong *scratch, size_t index, uint capacity) {
    global ulong *own = scratch + index * capacity * 6;
    return (search_t){.slots = (global uint *)own,
                      .entries = (global entry_t *)(own + capacity),
                      .heap = (global waiting_t *)(own + 4 * (size_t)capacity),
                      .capacity = capacity};
}

INLINE void clear(search_t *search) {
    for (size_t i = 0; i < search->size; i++)
        search->slots[search->entries[i].slot] = 0;
    search->size = search->waiting = search->is_full = 0;
}

// The slot that has the vertex, or else the free one where it would go.
INLINE uint slot_of(const search_t *search, uint vertex) {
    const uint slots = 2 * search->capacity;
    uint slot = (ulong)(vertex * 0x9E3779B1u) * slots >> 32;
    for (uint held; (held = search->slots[slot]) && search->entries[held - 1].vertex != vertex;)
        slot = (slot + 1) & (slots - 1);
    return slot;
}

INLINE uint entry_of(const search_t *search, uint vertex) {
    return search->slots[slot_of(search, vertex)] - 1;
}

INLINE void put(search_t *search, uint place, waiting_t waiting) {
    search->heap[place] = waiting;
    search->entries[waiting.entry].place = place;
}

INLINE void raise(search_t *search, uint place, waiting_t waiting) {
    for (uint above; place && waiting.distance < search->heap[above = (place - 1) / WAYS].distance;
         place = above)
        put(search, place, search->heap[above]);
    put(search, place, waiting);
}

// Gives a vertex a distance, unless it has one as short. `slot` is that of `slot_of`.
INLINE void offer_at(search_t *search, uint slot, uint vertex, length_t distance, uint parent) {
    uint entry = search->slots[slot] - 1, place;
    if (entry == NONE) {
        if (search->size == search->capacity) {
            search->is_full = true;
            return;
        }
        entry = search->size++, place = search->waiting++;
        search->slots[slot] = entry + 1;
        search->entries[entry].vertex = vertex, search->entries[entry].slot = slot;
    } else if (distance < search->entries[entry].distance) {
        place = search->entries[entry].place;
    } else {
        return;
    }
    search->entries[entry].distance = distance, search->entries[entry].parent = parent;
    raise(search, place, (waiting_t){distance, entry, 0});
}

INLINE void offer(search_t *search, uint vertex, length_t distance, uint parent) {
    offer_at(search, slot_of(search, vertex), vertex, distance, parent);
}

INLINE length_t nearest(const search_t *search) {
    return search->waiting ? search->heap[0].distance : NO_PATH;
}

// Takes the nearest waiting entry out of the heap, and returns it.
INLINE uint settle(search_t *search) {
    const uint entry = search->heap[0].entry, size = --search->waiting;
    const waiting_t last = search->heap[size];
    uint place = 0;
    for (uint first; (first = WAYS * place + 1) < size;) {
        uint least = first;
#pragma unroll
        for (uint way = 1; way < WAYS; way++) {
            const uint child = min(first + way, size - 1);
            least = search->heap[child].distance < search->heap[least].distance ? child : least;
        }
        if (last.distance <= search->heap[least].distance)
            break;
        put(search, place, search->heap[least]);
        place = least;
    }
    put(search, place, last);
    search->entries[entry].place = NONE;
    return entry;
}
