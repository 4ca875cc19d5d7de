// Makes the kernels of a traversal for one function. The including file defines the OPS_ macros
// that are undefined below.
#pragma clgraph repeat

#ifdef SHAPE_CPU
#include "traversal_cpu.cl"
#else
#include "traversal_gpu.cl"
#endif

#undef OPS_NAME
#undef OPS_VISIT
#undef OPS_ORDERED
#undef OPS_KEY
