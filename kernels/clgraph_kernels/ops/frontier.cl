// Turns a frontier's queue into a bitset, and back.
#include "../bitset.cl"

kernel void set_bits(global const uint *queue, uint size, global uint *bits) {
    if (get_global_id(0) < size)
        claim_bit(bits, queue[get_global_id(0)]);
}

INLINE bool is_set(uint vertex, global const uint *bits) {
    return has_bit(bits, vertex);
}
#include "../filter.cl"
