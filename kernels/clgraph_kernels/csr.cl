// A graph as `DeviceCsr` passes it: row u is targets[offsets[u]] up to targets[offsets[u + 1]].
// Build with `**csr.defines`, which sets the width of the offsets.

#if WIDE_OFFSETS
typedef ulong arc_t;
#else
typedef uint arc_t;
#endif

INLINE uint degree_of(global const arc_t *offsets, uint vertex) {
    return offsets[vertex + 1] - offsets[vertex];
}
