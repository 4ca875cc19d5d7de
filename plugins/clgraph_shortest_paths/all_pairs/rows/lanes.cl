// What both shapes of `lanes` share.
#include "clgraph/csr.cl"
#include "reweighted.cl"

#if FP64
typedef JOIN(long, LANES) flags_t;
#else
typedef JOIN(int, LANES) flags_t;
#endif
