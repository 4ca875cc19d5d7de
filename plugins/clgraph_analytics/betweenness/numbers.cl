// The two kinds of number in a search. Both work on a device without float64.
#if FP64
#pragma OPENCL EXTENSION cl_khr_fp64 : enable
#endif

// A length is the bits of a positive float64, which are ordered like the numbers.
typedef long length_t;
#define FAR 0x7FF0000000000000L

// The sum, rounded to nearest with ties to even, so every device finds the same lengths.
INLINE length_t extended(length_t one, length_t other) {
#if FP64
    return as_long(as_double(one) + as_double(other));
#else
    const long large = max(one, other), small = min(one, other);
    const long large_scale = max(large >> 52, 1L) - 1, small_scale = max(small >> 52, 1L) - 1;
    const long gap = min(large_scale - small_scale, 63L);
    const long addend = (small - (small_scale << 52)) << 3; // Three more bits decide the rounding.
    long sum = ((large - (large_scale << 52)) << 3) + (addend >> gap);
    sum |= (addend >> gap) << gap != addend;
    const long carry = sum >> 56;
    sum = sum >> carry | (sum & carry);
    return min(((large_scale + carry) << 52) + ((sum + 3 + (sum >> 3 & 1)) >> 3), FAR);
#endif
}

// Whether an arc is the last step of a shortest path. The first test rules out cycles.
INLINE bool is_tight(length_t tail, length_t arc, length_t head, uint tie_steps) {
    return (tail < head) & (extended(tail, arc) - head <= tie_steps);
}

// A `count_t` holds a number of paths, or a share of one.
#if WIDE_COUNTS
// A positive float with 27 bits of exponent and 37 of fraction, or 0. It reaches 2^(2^26), which is
// more paths than any graph of 100 million vertices has. `from_wide` in searches.py reads it.
typedef ulong count_t;
#define FRACTION_BITS 37
#define BIAS (1L << 26)
#define UNIT (1UL << FRACTION_BITS)
#define count_of_bits(bits) (bits)

INLINE long exponent_of(count_t number) {
    return (long)(number >> FRACTION_BITS) - BIAS;
}

INLINE ulong digits_of(count_t number) {
    return (number & (UNIT - 1)) | UNIT;
}

// The number digits * 2^exponent, where `digits` is not 0.
INLINE count_t from_digits(ulong digits, long exponent) {
    const long zeros = clz(digits);
    const ulong fraction = (digits << zeros >> (63 - FRACTION_BITS)) - UNIT;
    return (ulong)max(exponent + 63 - zeros + BIAS, 0L) << FRACTION_BITS | fraction;
}

INLINE count_t as_count(uint whole) {
    return whole ? from_digits(whole, 0) : 0;
}

INLINE count_t plus(count_t one, count_t other) {
    const count_t large = max(one, other), small = min(one, other);
    const ulong gap = min(exponent_of(large) - exponent_of(small), 63L);
    const ulong sum = digits_of(large) + (small ? digits_of(small) >> gap : 0);
    return (large & -UNIT) + (sum < 2 * UNIT ? sum - UNIT : sum >> 1);
}

INLINE count_t times(count_t one, count_t other) {
    const ulong digits = mul_hi(digits_of(one) << 26, digits_of(other) << 26);
    return one && other ? from_digits(digits, exponent_of(one) + exponent_of(other) - 62) : 0;
}

INLINE count_t over(uint whole, count_t divisor) {
    const ulong inverse = (1UL << 63) / (digits_of(divisor) >> (FRACTION_BITS - 31));
    return times(as_count(whole), from_digits(inverse, -32 - exponent_of(divisor)));
}
#else
typedef double count_t;
// A search with more paths than this is left to the wide numbers.
#define MOST_PATHS 0x1p900
#define count_of_bits(bits) as_double(bits)
#define as_count(whole) ((double)(whole))
#define plus(one, other) ((one) + (other))
#define times(one, other) ((one) * (other))
#define over(whole, divisor) ((whole) / (divisor))
#endif
