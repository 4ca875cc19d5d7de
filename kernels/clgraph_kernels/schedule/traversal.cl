// Makes the kernels of a traversal for one function. The including file sets OPS_OPERATOR, and
// defines OPS_NAME to give names that belong to this use.
#pragma clgraph repeat
#include "state.cl"

#define OPS_ORDERED (OPS_OPERATOR == OPS_ADVANCE_IN_ORDER || OPS_OPERATOR == OPS_RELAX)
#if OPS_ORDERED
#define OPS_KEY KEY
#else
#define OPS_KEY uint
#endif

// What every function of the template takes, and passes on.
#define OPS_CONTEXT const ops_run_t *run, global OPS_KEY *keys FUNCTION_PARAMETERS
#define OPS_SAME_CONTEXT run, keys FUNCTION_ARGUMENTS

#include "vertices.cl"
#ifdef SHAPE_CPU
#include "steps_cpu.cl"
#else
#include "steps_gpu.cl"
#endif

#undef OPS_OPERATOR
#undef OPS_NAME
#undef OPS_KEY
