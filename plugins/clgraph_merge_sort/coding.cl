// Converts between keys, which have 64 bits if WIDE, and signed integers of the same order. A
// work-group takes SPAN keys. The first `skip` entries of `keys` are not keys.

#if WIDE
typedef ulong bits_t;
#define SIGN (1ul << 63)
#define INFINITE 0x7ff0000000000000ul
#else
typedef uint bits_t;
#define SIGN (1u << 31)
#define INFINITE 0x7f800000u
#endif
#define NANS (SIGN - 1 - INFINITE) // Of each sign.

#define SIGNED 0
#define UNSIGNED 1
#define FLOATING 2

#define CODING_PARAMETERS uint skip, uint count, int kind, int descending
#define FOR_EACH_KEY(i)                                                                            \
    for (size_t i = get_group_id(0) * SPAN + get_local_id(0),                                      \
                end_ = min((get_group_id(0) + 1) * SPAN, (size_t)count);                           \
         i < end_; i += GROUP)

// Reverses the order of negative floats, whose magnitudes run the wrong way. It is its own inverse.
INLINE bits_t turn_negatives(bits_t bits) {
    return bits & SIGN ? bits ^ (SIGN - 1) : bits;
}

INLINE bits_t flips(int kind, int descending) {
    if (kind == FLOATING)
        return descending ? SIGN : 0;
    return (kind == UNSIGNED ? SIGN : 0) ^ (descending ? ~(bits_t)0 : 0);
}

// The mapping is one to one. The subtraction wraps the negative NaNs round from the bottom to the
// top.
INLINE bits_t code_of(bits_t key, int kind, int descending) {
    key ^= flips(kind, descending);
    return kind == FLOATING ? turn_negatives(key) - NANS : key;
}

INLINE bits_t key_of(bits_t code, int kind, int descending) {
    return (kind == FLOATING ? turn_negatives(code + NANS) : code) ^ flips(kind, descending);
}

INLINE bool has_equals(bits_t key, int kind) {
    return kind == FLOATING && ((key & ~SIGN) == 0 || (key & ~SIGN) > INFINITE);
}

// Gives both zeros one code, and all NaNs another, so that they tie.
INLINE bits_t tying_code(bits_t key, int kind, int descending) {
    if (has_equals(key, kind))
        key = key & ~SIGN ? INFINITE + 1 : 0;
    return code_of(key, kind, descending);
}

GROUPED kernel void encode(CODING_PARAMETERS, global const bits_t *keys, global bits_t *codes) {
    FOR_EACH_KEY (i)
        codes[i] = code_of(keys[skip + i], kind, descending);
}

GROUPED kernel void decode(CODING_PARAMETERS, global bits_t *codes) {
    FOR_EACH_KEY (i)
        codes[i] = key_of(codes[i], kind, descending);
}

// The low half of a wide code counts as unsigned.
GROUPED kernel void pack(CODING_PARAMETERS, global const bits_t *keys, global ulong *words) {
    FOR_EACH_KEY (i)
        words[i] =
            (ulong)((uint)tying_code(keys[skip + i], kind, descending) ^ (WIDE ? 1u << 31 : 0))
                << 32 |
            i;
}

// After the sort by low halves: sets its order aside, and packs the high halves in that order.
GROUPED kernel void pack_high_half(CODING_PARAMETERS, global const bits_t *keys,
                                   global ulong *words, global uint *by_low_half) {
    FOR_EACH_KEY (i) {
        by_low_half[i] = words[i];
        words[i] = (ulong)tying_code(keys[skip + (uint)words[i]], kind, descending) >> 32 << 32 | i;
    }
}

// Turns the words into positions. A narrow key is in its word, unless it was made to tie.
GROUPED kernel void unpack(CODING_PARAMETERS, global const bits_t *keys, global ulong *words,
                           global const uint *by_low_half, global bits_t *sorted) {
    FOR_EACH_KEY (i) {
        const uint position = WIDE ? by_low_half[(uint)words[i]] : (uint)words[i];
        const bits_t packed = key_of(words[i] >> 32, kind, descending);
        sorted[i] = WIDE || has_equals(packed, kind) ? keys[skip + position] : packed;
        words[i] = position;
    }
}
