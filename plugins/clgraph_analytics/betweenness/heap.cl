// A four-way heap of vertices by length, for one core. `slots` holds each vertex's place in it, or
// NOWHERE, and is all NOWHERE again once the heap is empty.
#include "numbers.cl"

#define NOWHERE UINT_MAX

// `keys` has four spare places, since a full set of children is always read.
typedef struct {
    global length_t *keys;
    global uint *vertices, *slots;
    uint size;
} heap_t;

INLINE heap_t own_heap(global length_t *keys, global uint *vertices, global uint *slots,
                       uint count) {
    const size_t core = get_global_id(0);
    return (heap_t){keys + core * (count + 4), vertices + core * count, slots + core * count, 0};
}

INLINE void heap_place(heap_t *heap, size_t slot, uint vertex, length_t key) {
    heap->keys[slot] = key, heap->vertices[slot] = vertex, heap->slots[vertex] = slot;
}

INLINE void heap_rise(heap_t *heap, size_t slot, uint vertex, length_t key) {
    for (size_t above; slot && heap->keys[above = (slot - 1) / 4] > key; slot = above)
        heap_place(heap, slot, heap->vertices[above], heap->keys[above]);
    heap_place(heap, slot, vertex, key);
}

// Adds a vertex, or lowers its key.
INLINE void heap_offer(heap_t *heap, uint vertex, length_t key) {
    const uint slot = heap->slots[vertex];
    if (slot == NOWHERE || key < heap->keys[slot])
        heap_rise(heap, slot == NOWHERE ? heap->size++ : slot, vertex, key);
}

// The gap sinks to the bottom without a branch on the keys, and the last entry rises from there.
// Places beyond the heap hold FAR.
INLINE uint heap_take(heap_t *heap) {
    const uint least = heap->vertices[0], size = --heap->size, last = heap->vertices[size];
    global length_t *keys = heap->keys;
    const length_t last_key = keys[size];
    keys[size] = FAR;
    size_t slot = 0;
    for (size_t first; (first = 4 * slot + 1) < size;) {
        const size_t left = first + (keys[first + 1] < keys[first]);
        const size_t right = first + 2 + (keys[first + 3] < keys[first + 2]);
        const size_t child = left + ((right - left) & -(size_t)(keys[right] < keys[left]));
        heap_place(heap, slot, heap->vertices[child], keys[child]);
        slot = child;
    }
    if (size)
        heap_rise(heap, slot, last, last_key);
    heap->slots[least] = NOWHERE;
    return least;
}
