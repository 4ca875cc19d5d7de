// Include this after a function that tests one vertex, to use it with `Operators.filter`:
//
//     INLINE bool name(uint vertex, ...)
//
// The function is called once per vertex, or once per number of a range, and returns whether that
// is kept. Its further parameters are filled from the host.
#pragma clgraph template bool(uint)
#include "append.cl"

// A null `among` stands for the numbers below `size`.
#ifdef SHAPE_CPU
SERIAL kernel void OWN(filter)(global const uint *among, uint size, uint span, global uint *kept,
                               global uint *kept_size FUNCTION_PARAMETERS) {
    uint found[1024];
    const size_t start = get_global_id(0) * span, stop = min(start + span, (size_t)size);
    for (size_t first = start; first < stop; first += 1024) {
        size_t count = 0;
        for (size_t i = first, end = min(first + 1024, stop); i < end; i++) {
            const uint vertex = among ? among[i] : i;
            found[count] = vertex;
            count += FUNCTION(vertex FUNCTION_ARGUMENTS);
        }
        global uint *place = kept + (count ? atomic_add(kept_size, count) : 0);
        for (size_t i = 0; i < count; i++)
            place[i] = found[i];
    }
}
#else
GROUPED kernel void OWN(filter)(global const uint *among, uint size, uint span, global uint *kept,
                                global uint *kept_size FUNCTION_PARAMETERS) {
    local uint scratch[2];
    const uint i = get_global_id(0), vertex = among && i < size ? among[i] : i;
    const bool wanted = i < size && FUNCTION(vertex FUNCTION_ARGUMENTS);
    const uint slot = group_reserve(wanted, scratch, kept_size);
    if (wanted)
        kept[slot] = vertex;
}
#endif
