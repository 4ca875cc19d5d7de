// Include this after a function that visits one edge, to use it with `Operators.advance` and
// `Operators.advance_until_empty`:
//
//     INLINE bool name(uint from, uint to, arc_t arc, ...)
//
// The function is called for each edge that leaves the frontier, and returns whether `to` joins the
// next frontier. `arc` is the edge's index in the `DeviceCsr` that was passed, and so in its
// weights. Its further parameters are filled from the host.
//
// Many calls run at once, and some have the same `to`, so change shared values with atomics. A call
// sees everything that earlier steps wrote. It must not use barriers or local memory.
#pragma clgraph template bool(uint, uint, arc_t)

#define OPS_OPERATOR OPS_ADVANCE
#define OPS_NAME(part) OWN(JOIN(advance, part))
#include "schedule/traversal.cl"
