// Comes before every kernel file. The runtime defines GROUP, one of SHAPE_CPU and SHAPE_GPU, and
// DEVICE_CPU on a real processor.

// A kernel whose work-groups hold exactly GROUP work-items, a power of two.
#define GROUPED __attribute__((reqd_work_group_size(GROUP, 1, 1)))

// A kernel whose work-items loop over lists of their own. The hint stops Intel's CPU runtime from
// vectorising across work-items, which makes such a kernel up to nine times slower.
#ifdef DEVICE_CPU
#define DIVERGENT __attribute__((vec_type_hint(uint8)))
#else
#define DIVERGENT
#endif

// A kernel whose work-items each run alone, like threads.
#define SERIAL DIVERGENT __attribute__((reqd_work_group_size(1, 1, 1)))

// The first parameter of a kernel that a Pacer launches. The Pacer may cut one launch into several,
// so such a kernel numbers its work-groups by GROUP_INDEX.
#define PACED uint first_group
#define GROUP_INDEX (first_group + (uint)get_group_id(0))

#define INLINE static inline __attribute__((always_inline))

// Pastes two names after expanding them, as in JOIN(float, LANES).
#define JOIN_(a, b) a##b
#define JOIN(a, b) JOIN_(a, b)

// OpenCL's own prefetch() does nothing on PoCL, and little on Intel's runtime. The address is never
// dereferenced, so it may lie outside the buffer.
#if defined(DEVICE_CPU) && defined(__clang__)
#define PREFETCH(address) __builtin_prefetch((const void *)(size_t)(address))
#else
#define PREFETCH(address)
#endif
