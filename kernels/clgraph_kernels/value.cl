// The type of a distance or a score. Build with `**job.value_defines(dtype)`, which sets FP64 and
// LANES: the values in one of the processor's vectors.

#if FP64
#pragma OPENCL EXTENSION cl_khr_fp64 : enable
#define VALUE double
#define VALUE_EPSILON DBL_EPSILON
#else
#define VALUE float
#define VALUE_EPSILON FLT_EPSILON
#endif

typedef VALUE value_t;
typedef JOIN(VALUE, LANES) vector_t;

// Loads and stores that need no more than a value's alignment. PoCL's vstore takes four stores.
#if defined(DEVICE_CPU) && defined(__clang__)
typedef vector_t __attribute__((aligned(sizeof(value_t)))) loose_vector_t;
#define DEFINE_ACCESS(space)                                                                       \
    INLINE __attribute__((overloadable)) vector_t load_vector(space const value_t *address) {      \
        return *(space const loose_vector_t *)address;                                             \
    }                                                                                              \
    INLINE __attribute__((overloadable)) void store_vector(vector_t vector,                        \
                                                           space value_t *address) {               \
        *(space loose_vector_t *)address = vector;                                                 \
    }
DEFINE_ACCESS(global)
DEFINE_ACCESS(local)
DEFINE_ACCESS(private)
#else
#define load_vector(address) JOIN(vload, LANES)(0, address)
#define store_vector(vector, address) JOIN(vstore, LANES)(vector, 0, address)
#endif

// fmin is one instruction on GPUs and several on x86, and a comparison is the reverse. min() is
// undefined for infinities. Both forms keep `held` if `offered` is NaN.
#ifdef SHAPE_GPU
#define LESSER(held, offered) fmin(held, offered)
#else
#define LESSER(held, offered) ((offered) < (held) ? (offered) : (held))
#endif
