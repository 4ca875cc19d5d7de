// A key's rank is a uint with the same order, so that one 32-bit atomic finds the least of any
// type of key. A double is first rounded up to a float. OPS_KEY is the type of the keys.

typedef enum { OPS_UNSIGNED, OPS_SIGNED, OPS_FLOAT } ops_kind_t;

#define OPS_SIGN_BIT 0x80000000u
#define OPS_KIND ((OPS_KEY)0.5f > 0 ? OPS_FLOAT : (OPS_KEY)(-1) < 0 ? OPS_SIGNED : OPS_UNSIGNED)

INLINE uint ops_rank_of_float(float key) {
    return as_uint(key) ^ (as_int(key) < 0 ? ~0u : OPS_SIGN_BIT);
}

INLINE float ops_float_of_rank(uint rank) {
    return as_float(rank ^ (rank & OPS_SIGN_BIT ? OPS_SIGN_BIT : ~0u));
}

// Subnormal numbers are rounded up too, since a device may read them as zero.
#define OPS_RANK(key)                                                                              \
    (OPS_KIND != OPS_FLOAT ? (uint)(key) ^ (OPS_KIND == OPS_SIGNED ? OPS_SIGN_BIT : 0)             \
     : (key) > -FLT_MIN && (key) < FLT_MIN                                                         \
         ? ops_rank_of_float((key) > 0 ? FLT_MIN : 0)                                              \
         : ops_rank_of_float(key) + ((OPS_KEY)(float)(key) < (key)))

#define OPS_KEY_OF_RANK(rank)                                                                      \
    (OPS_KIND == OPS_FLOAT ? (OPS_KEY)ops_float_of_rank(rank)                                      \
                           : (OPS_KEY)((rank) ^ (OPS_KIND == OPS_SIGNED ? OPS_SIGN_BIT : 0)))

// The rank of a key that is greater by `width`, or else `least` if that is higher.
INLINE uint ops_raised(uint rank, float width, uint least, ops_kind_t kind) {
    if (kind != OPS_FLOAT)
        return max(add_sat(rank, convert_uint_sat(width)), least);
    const float sum = ops_float_of_rank(rank) + width;
    const uint raised = max(isnan(sum) ? rank : ops_rank_of_float(sum), least);
    if (raised > ops_rank_of_float(-FLT_MIN) && raised < ops_rank_of_float(FLT_MIN))
        return ops_rank_of_float(raised > OPS_SIGN_BIT ? FLT_MIN : 0);
    return raised;
}
