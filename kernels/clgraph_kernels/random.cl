// Random numbers that are a pure function of a seed and a counter. So they need no state, and are
// the same on every device and in any order of the work-items. Use a vertex or an arc as the
// counter, and draw a seed for each round with `random_bits(seed, round)`.
//
// They are those of SplitMix64: number `counter` is the one that `PortableRandom(seed)` draws on
// the host after that many others. They are not fit for cryptography.

INLINE ulong random_bits(ulong seed, ulong counter) {
    ulong word = seed + (counter + 1) * 0x9E3779B97F4A7C15ul;
    word = (word ^ word >> 30) * 0xBF58476D1CE4E5B9ul;
    word = (word ^ word >> 27) * 0x94D049BB133111EBul;
    return word ^ word >> 31;
}

// A whole number from 0 up to `bound`, from the high half of `random_bits`.
INLINE uint random_below(ulong seed, ulong counter, uint bound) {
    return (random_bits(seed, counter) >> 32) * bound >> 32;
}

// A multiple of 2^-24, from 0 up to 1.
INLINE float random_fraction(ulong seed, ulong counter) {
    return (uint)(random_bits(seed, counter) >> 40) * 0x1p-24f;
}
