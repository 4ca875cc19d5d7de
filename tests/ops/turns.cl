// The functions with which `KeySums.run_in_turns` is tested.
#include "clgraph/keys.cl"

INLINE uint key_of(uint vertex, uint neighbour, arc_t arc, global const uint *keys) {
    return keys[neighbour];
}

INLINE bool commit_turn(uint vertex, global uint *keys, global const uint *wishes) {
    const bool differs = keys[vertex] != wishes[vertex];
    keys[vertex] = wishes[vertex];
    return differs;
}

INLINE void wish(uint vertex, uint place, uint key, uint sum, global uint *keys,
                 global uint *wishes) {
    wishes[vertex] = key == NO_KEY ? keys[vertex] : key;
}
#include "clgraph/sum_by_key.cl"
