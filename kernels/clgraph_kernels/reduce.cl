// Reductions across a GROUPED work-group. Every work-item must make each call, and gets the result.

// Defines `type name(type value, local type *scratch)`, with GROUP values of scratch.
#define DEFINE_GROUP_SUM(name, type)                                                               \
    INLINE type name(type value, local type *scratch) {                                            \
        const uint lane = get_local_id(0);                                                         \
        barrier(CLK_LOCAL_MEM_FENCE); /* The previous call's sum may still be in use. */           \
        scratch[lane] = value;                                                                     \
        barrier(CLK_LOCAL_MEM_FENCE);                                                              \
        for (uint stride = GROUP / 2; stride > 0; stride /= 2) {                                   \
            if (lane < stride)                                                                     \
                scratch[lane] += scratch[lane + stride];                                           \
            barrier(CLK_LOCAL_MEM_FENCE);                                                          \
        }                                                                                          \
        return scratch[0];                                                                         \
    }

DEFINE_GROUP_SUM(group_sum_ulong, ulong)
