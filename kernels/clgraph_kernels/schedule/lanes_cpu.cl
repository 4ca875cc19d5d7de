// Turns the outcome of a vector comparison into a list, with no branch.
#include "../bitset.cl"

#if defined(DEVICE_CPU) && defined(__clang__)
// For each mask of four bits, the positions of those that are set.
constant uint ops_set_bits_of[16][4] = {
    {0}, {0},    {1},    {0, 1},    {2},    {0, 2},    {1, 2},    {0, 1, 2},
    {3}, {0, 3}, {1, 3}, {0, 1, 3}, {2, 3}, {0, 2, 3}, {1, 2, 3}, {0, 1, 2, 3}};

// Lists `first + lane` for each true lane, and returns how many they are. It writes up to 8 places.
INLINE uint ops_list_lanes(int8 outcomes, uint first, uint *list) {
    typedef uint4 __attribute__((aligned(4))) loose_t;
    const ulong4 bits = as_ulong4(outcomes & (int8)(1, 2, 4, 8, 16, 32, 64, 128));
    const ulong joined = bits.x | bits.y | bits.z | bits.w;
    const uint mask = joined | joined >> 32, low = mask % 16, high = mask / 16;
    *(loose_t *)list = *(constant loose_t *)ops_set_bits_of[low] + first;
    *(loose_t *)(list + popcount(low)) = *(constant loose_t *)ops_set_bits_of[high] + (first + 4);
    return popcount(mask);
}

#endif

// Lists the places of the vertices that are in a bitset, and returns how many they are.
INLINE size_t ops_list_members(global const uint *set, const uint *vertices, size_t size,
                               uint *list) {
    size_t count = 0, i = 0;
#if defined(DEVICE_CPU) && defined(__clang__)
    for (; i + 8 <= size; i += 8) {
        const uint8 eight = vload8(0, vertices + i);
        uint8 words;
#pragma unroll
        for (uint lane = 0; lane < 8; lane++)
            words[lane] = set[(eight / 32)[lane]];
        count += ops_list_lanes(as_int8(words << ~eight) < 0, i, list + count);
    }
#endif
    for (; i < size; i++) {
        list[count] = i;
        count += has_bit(set, vertices[i]);
    }
    return count;
}
