// The type of a result's cells. CELL_BITS is 8 or 16 for hop counts, and 32 or 64 for floats.
// With INTEGERS, the host converts the cells.

#if INTEGERS
#define CELL long
#define UNREACHED (1L << 61)
#elif CELL_BITS == 8
#define CELL uchar
#define UNREACHED UCHAR_MAX
#elif CELL_BITS == 16
#define CELL ushort
#define UNREACHED USHRT_MAX
#elif CELL_BITS == 32
#define CELL float
#define UNREACHED INFINITY
#else
#pragma OPENCL EXTENSION cl_khr_fp64 : enable
#define CELL double
#define UNREACHED INFINITY
#endif
typedef CELL cell_t;

// A search stops at this level, and the host reports that the type cannot hold it.
#define TOO_DEEP (CELL_BITS < 32 ? (1u << CELL_BITS % 32) - 1 : UINT_MAX)

// A source, and the row of the batch that takes its distances.
typedef struct {
    uint vertex, row;
} source_t;
