// Include this after a function that visits one edge, to use it with `Operators.advance_in_order`:
//
//     INLINE turn_t name(uint from, uint to, arc_t arc, global KEY *keys, KEY limit, ...)
//
// KEY is int, uint, float or double. The vertices whose keys are at most `limit` are being
// processed, and the others wait in a pile. The function may lower `keys[to]`, with an atomic, and
// must never raise a key that waits. It returns:
//
//     NOW    if it has brought the key to `limit` or below, so that `to` is in the next step;
//     LATER  if the key is above `limit` and `to` is not yet in the pile;
//     SKIP   otherwise.
//
// In all else it is like the function of `advance.cl`.
#pragma clgraph template turn_t(uint, uint, arc_t, global KEY *, KEY)

#define OPS_OPERATOR OPS_ADVANCE_IN_ORDER
#define OPS_NAME(part) OWN(JOIN(in_order, part))
#include "schedule/traversal.cl"
