// Sets of small integers, one bit each, in 32-bit words so that atomics apply.

INLINE uint bit_mask(uint index) {
    return 1u << (index % 32);
}

INLINE uint has_bit(global const uint *set, uint index) {
    return (set[index / 32] >> (index % 32)) & 1;
}

// Sets the bit, and tells whether this call was the one that set it.
INLINE bool claim_bit(global uint *set, uint index) {
    return !(atomic_or(&set[index / 32], bit_mask(index)) & bit_mask(index));
}

// The position of the lowest set bit. OpenCL 1.2 has no ctz, but compilers know this form.
INLINE uint lowest_bit(ulong word) {
    return popcount(~word & (word - 1));
}
