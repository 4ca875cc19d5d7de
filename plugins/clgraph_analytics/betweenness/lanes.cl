// Sixteen sources per core at a time, one in each lane of a vector. A mask has a bit per lane.
#include "cpu_tasks.cl"

#define LANES 16
#define NO_SOURCE UINT_MAX

// Some lanes of a vertex, which are dealt with together.
typedef struct {
    uint vertex, mask;
} entry_t;

#define LANE_BITS                                                                                  \
    (long16)(1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 16384, 32768)

INLINE long16 lanes_of(uint mask) {
    return ((long16)(mask)&LANE_BITS) != 0;
}

INLINE double16 only(double16 values, uint mask) {
    return select((double16)(0), values, lanes_of(mask));
}

#define DEFINE_ACROSS_LANES(name, type, combine)                                                   \
    INLINE type name(type##16 values) {                                                            \
        const type##8 eight = combine(values.lo, values.hi);                                       \
        const type##4 four = combine(eight.lo, eight.hi);                                          \
        const type##2 two = combine(four.lo, four.hi);                                             \
        return combine(two.lo, two.hi);                                                            \
    }
DEFINE_ACROSS_LANES(sum_of_lanes, double, plus)
DEFINE_ACROSS_LANES(sum_of_long_lanes, long, plus)
DEFINE_ACROSS_LANES(least_of_lanes, long, min)

INLINE uint mask_of(long16 lanes) {
    return sum_of_long_lanes(lanes & LANE_BITS);
}

// Intel's CPU runtime compiles any() to a slow call.
INLINE bool any_lane(long16 lanes) {
    const union {
        char16 bytes;
        ulong halves[2];
    } narrow = {convert_char16(lanes)};
    return narrow.halves[0] | narrow.halves[1];
}

// How many sources each lane stands for.
INLINE double16 sources_in_lanes(global const uint *sources, global const uint *as_source) {
    double counts[LANES];
    for (uint lane = 0; lane < LANES; lane++)
        counts[lane] = sources[lane] == NO_SOURCE ? 0 : as_source[sources[lane]];
    return vload16(0, counts);
}
