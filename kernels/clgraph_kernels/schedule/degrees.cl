// Compares the degrees of 64 vertices at once.
#include "../csr.cl"

// The vertices of one word of a bitset whose rows have more than `rank` edges.
INLINE ulong ops_deeper_than(global const arc_t *offsets, uint count, size_t word, uint rank) {
    global const arc_t *first = offsets + word * 64;
    const uint size = min(count - (uint)word * 64, 64u);
    ulong mask = 0;
    if (size == 64) { // With a constant length, the compiler can use vectors.
        for (size_t bit = 0; bit < 64; bit++)
            mask |= (ulong)(first[bit + 1] - first[bit] > rank) << bit;
        return mask;
    }
#pragma nounroll
    for (size_t bit = 0; bit < size; bit++)
        mask |= (ulong)(first[bit + 1] - first[bit] > rank) << bit;
    return mask;
}
