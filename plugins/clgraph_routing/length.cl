// The type of a path's length. Without float64 it is a whole number, as lengths.py describes.
#if FP64
#pragma OPENCL EXTENSION cl_khr_fp64 : enable
typedef double length_t;
#define NO_PATH ((double)INFINITY)
#else
typedef long length_t;
#define NO_PATH (1l << 61)
#endif
