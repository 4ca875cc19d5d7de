// Include this after a function that works on one vertex, to use it with `Operators.for_each`:
//
//     INLINE void name(uint vertex, ...)
//
// The function is called once per vertex, or once per number of a range. Its further parameters
// are filled from the host.
#pragma clgraph template void(uint)

// A null `among` stands for the numbers below `size`.
#ifdef SHAPE_CPU
SERIAL kernel void OWN(for_each)(global const uint *among, uint size,
                                 uint span FUNCTION_PARAMETERS) {
    const size_t start = get_global_id(0) * span, stop = min(start + span, (size_t)size);
    for (size_t i = start; i < stop; i++)
        FUNCTION(among ? among[i] : i FUNCTION_ARGUMENTS);
}
#else
kernel void OWN(for_each)(global const uint *among, uint size, uint span FUNCTION_PARAMETERS) {
    const uint i = get_global_id(0);
    if (i < size)
        FUNCTION(among ? among[i] : i FUNCTION_ARGUMENTS);
}
#endif
