// Include this after two functions, to use them with `Operators.traverse`:
//
//     INLINE bool wants(uint to, ...)
//     INLINE bool name(uint from, uint to, arc_t arc, uint step, bool alone, ...)
//
// `wants` tells whether an edge could still change `to`. It only reads, and may be called for any
// vertex at any time. The second function is the update. It is called at most once for each edge
// from the frontier to a wanted vertex, and returns whether `to` joins the next frontier. Another
// edge may have changed `to` since `wants` was asked, so the update must look again. If `alone` is
// true, no call with the same `to` runs at the same time, so it needs no atomics for `to`. `step`
// counts from 1.
//
// The operator may follow an edge from either end. Either way, `arc` is its index in the
// `DeviceCsr` that was passed. The update's further parameters are filled from the host, and the
// other functions may take any of them, by the same names. Two more functions are optional:
//
//     INLINE void start(uint vertex, bool is_source, ...)
//
// It is called with false for every vertex, and then with true for those of the first frontier.
//
//     INLINE uint expand(global const uint *vertices, uint size, uint step, global uint *found,
//                        global uint *others, uint *other_count, ...)
//
// In the CPU shape, it replaces the loop over a chunk of up to OPS_CHUNK_SIZE vertices of the
// frontier. It writes at most 8 accepted vertices per vertex to `found`, and returns how many they
// are. The vertices that it leaves to the usual loop go to `others`, and are counted in
// `other_count`. It may read 16 entries past `size`, to prefetch.
//
// Where a file has several updates, `<name>_wants` is used in place of `wants`, and so on.
#pragma clgraph template bool(uint, uint, arc_t, uint, bool)
#pragma clgraph requires bool wants(uint)
#pragma clgraph accepts void start(uint, bool)
#pragma clgraph accepts uint expand(global uint *, uint, uint, global uint *, global uint *, uint *)

#define OPS_OPERATOR OPS_TRAVERSE
#define OPS_NAME(part) OWN(JOIN(traverse, part))
#include "schedule/traversal.cl"
