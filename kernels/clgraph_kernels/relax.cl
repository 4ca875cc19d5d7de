// Include this after a function that extends a path by one edge, to use it with `Operators.relax`:
//
//     INLINE KEY name(uint from, uint to, arc_t arc, KEY key, ...)
//
// KEY is int, uint, float or double. Given the key of `from`, the function returns the key that the
// edge offers to `to`, which must not be lower. Infinity, or an integer type's highest value,
// offers nothing. The function only reads, and may be called any number of times. Its result is
// ignored where `arc` is not in the row of `from`. Its further parameters are filled from the host.
//
// In the GPU shape, build with RELAX_EACH=1 for `Operators.relax_each`. The function can then tell
// its search by `get_group_id(0)`.
//
// In the CPU shape, a SERIAL kernel of your own can also run a whole search on each work-item. It
// takes OPS_SEARCH_PARAMETERS, which `Operators.searches_per_core` fills:
//
//     ops_run_t search = OPS_SEARCH;
//     name__begin(&search, keys, source, ...);
//     while (name__settle_more(&search, keys, &settled, ...))
//         ... every key up to `settled` is final ...
//
// `keys` must hold only infinity before a search. If `search.reached` is set to a list with room
// for two more entries than there are vertices, entry 0 counts the vertices whose keys were
// lowered, and they follow it. `ops_work_done(&search)` counts the edges and vertices so far.
#pragma clgraph template KEY(uint, uint, arc_t, KEY)

#define OPS_OPERATOR OPS_RELAX
#define OPS_NAME(part) OWN(JOIN(relax, part))
#include "schedule/traversal.cl"
