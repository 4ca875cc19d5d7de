// Keys of any type, which is OPS_KEY where these macros are used.
//
// A key's rank is a uint with the same order, so that one 32-bit atomic finds the least of any
// type of key. A double is first rounded up to a float.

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

// The key of a vertex that no path reaches.
#define OPS_HIGHEST_KEY                                                                            \
    OPS_KEY_OF_RANK(OPS_KIND == OPS_FLOAT ? ops_rank_of_float(INFINITY) : UINT_MAX)

// A field of 64 bits that holds a key.
#define OPS_AS_KEY(field) (*(global OPS_KEY *)&(field))

// The same for the width of a band, which is a double if the keys are, and otherwise a float.
#define OPS_WIDTH __typeof__((OPS_KEY)0 + 0.0f)
#define OPS_AS_WIDTH(field) (*(global OPS_WIDTH *)&(field))
