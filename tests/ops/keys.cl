// The functions with which `KeySums` is tested. `counted` counts keys. `ranked` has amounts, ranks
// and a mask, and `walked` does the same over walks of two arcs.
#include "clgraph/keys.cl"

INLINE void note(uint index, uint key, ulong sum, global long *found) {
    found[2 * index] = (int)key, found[2 * index + 1] = sum;
}

INLINE uint counted_key_of(uint vertex, uint neighbour, arc_t arc, global const uint *keys) {
    return keys[neighbour];
}

INLINE void counted(uint vertex, uint place, uint key, uint sum, global const uint *keys, uint keep,
                    global long *found) {
    note(vertex * keep + place, key, sum, found);
}
#include "clgraph/sum_by_key.cl"

INLINE ulong amount_of(uint vertex, uint neighbour, arc_t arc) {
    return arc % 3 * 0xC0000000ul;
}

INLINE long rank_of(uint vertex, uint key, ulong sum) {
    return (long)(sum >> 30) - 3 * ((key + vertex) % 4);
}

INLINE bool wants(uint vertex) {
    return vertex % 9 != 1;
}

INLINE uint ranked_key_of(uint vertex, uint neighbour, arc_t arc, global const uint *keys) {
    return keys[neighbour];
}

INLINE void ranked(uint vertex, uint place, uint key, ulong sum, global const uint *keys, uint keep,
                   global long *found) {
    note(vertex * keep + place, key, sum, found);
}
#include "clgraph/sum_by_key.cl"

INLINE uint key_beyond(uint vertex, uint end, arc_t arc, global const uint *keys) {
    return keys[end];
}

INLINE void walked(uint vertex, uint place, uint key, ulong sum, global const uint *keys, uint keep,
                   global long *found) {
    note(vertex * keep + place, key, sum, found);
}
#include "clgraph/sum_by_key.cl"
