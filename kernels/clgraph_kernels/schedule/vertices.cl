// What each operator does to one vertex or one edge, in either shape.
#pragma clgraph repeat

INLINE bool OPS_NAME(_wants)(uint to, OPS_CONTEXT) {
#ifdef FUNCTION_WANTS
    return FUNCTION_WANTS(to FUNCTION_ARGUMENTS);
#else
    return true;
#endif
}

// Gives a vertex its first value. `entry` is its place in the host's list, if it is a source.
INLINE void OPS_NAME(_start)(uint vertex, bool is_source, uint entry, OPS_CONTEXT) {
#if OPS_OPERATOR == OPS_RELAX
    global const OPS_KEY *starts = run->starts;
    keys[vertex] = !is_source ? OPS_HIGHEST_KEY : starts ? starts[entry] : 0;
#elif defined(FUNCTION_START)
    FUNCTION_START(vertex, is_source FUNCTION_ARGUMENTS);
#endif
}

#undef OPS_STARTS
#if OPS_OPERATOR == OPS_RELAX || defined(FUNCTION_START)
#define OPS_STARTS 1
#else
#define OPS_STARTS 0
#endif

// The keys that a split takes. The first split only fills the pile, and finds its least key.
typedef struct {
    OPS_KEY floor, limit;
    bool has_floor, opening;
} OPS_NAME(_band_t);

INLINE bool OPS_NAME(_is_beyond)(OPS_KEY key, OPS_NAME(_band_t) band) {
    return band.opening | (key > band.limit);
}

INLINE bool OPS_NAME(_is_reached)(OPS_KEY key) {
    return OPS_OPERATOR != OPS_RELAX || key < OPS_HIGHEST_KEY;
}

INLINE bool OPS_NAME(_goes_now)(OPS_KEY key, OPS_NAME(_band_t) band) {
    const bool above_floor = !band.has_floor | (key > band.floor);
    return !OPS_ORDERED ||
           (OPS_NAME(_is_reached)(key) & above_floor & !OPS_NAME(_is_beyond)(key, band));
}

INLINE bool OPS_NAME(_goes_later)(OPS_KEY key, OPS_NAME(_band_t) band) {
    return OPS_ORDERED && (OPS_NAME(_is_reached)(key) & OPS_NAME(_is_beyond)(key, band));
}

#if OPS_OPERATOR == OPS_RELAX
#if defined(SHAPE_GPU) && !defined(ATOMIC_DOUBLES)
typedef char OWN(needs_64_bit_atomics_for_float64_keys)[sizeof(OPS_KEY) == 4 ? 1 : -1];
#endif

// Lowers a key, and returns what it was. On a processor, the compiler's own atomics save a fence.
INLINE OPS_KEY OPS_NAME(_lower)(global OPS_KEY *key, OPS_KEY offer, bool alone) {
#ifdef SHAPE_CPU
    OPS_KEY held = *key;
#ifdef DEVICE_CPU
    if (!alone) {
        union {
            OPS_KEY key;
            uint word;
            ulong wide;
        } seen = {held}, own = {offer};
#define OPS_SWAP(type, member)                                                                     \
    __atomic_compare_exchange_n((global type *)key, &seen.member, own.member, true,                \
                                __ATOMIC_RELAXED, __ATOMIC_RELAXED)
        while (offer < seen.key &&
               !(sizeof(OPS_KEY) == 8 ? OPS_SWAP(ulong, wide) : OPS_SWAP(uint, word)))
            ;
        return seen.key;
    }
#endif
    *key = offer < held ? offer : held;
    return held;
#else
#ifdef ATOMIC_DOUBLES
    if (sizeof(OPS_KEY) == 8)
        return atomic_min_double((global double *)key, offer);
#endif
    if (OPS_KIND == OPS_FLOAT)
        return atomic_min_float((global float *)key, offer);
    if (OPS_KIND == OPS_SIGNED)
        return atomic_min((global int *)key, (int)offer);
    return atomic_min((global uint *)key, (uint)offer);
#endif
}
#endif

// Visits one edge, and tells where `to` belongs.
INLINE turn_t OPS_NAME(_visit)(uint from, uint to, arc_t arc, bool alone, OPS_KEY limit,
                               OPS_CONTEXT) {
#if OPS_OPERATOR == OPS_ADVANCE
    return FUNCTION(from, to, arc FUNCTION_ARGUMENTS) ? NOW : SKIP;
#elif OPS_OPERATOR == OPS_ADVANCE_IN_ORDER
    return FUNCTION(from, to, arc, keys, limit FUNCTION_ARGUMENTS);
#elif OPS_OPERATOR == OPS_TRAVERSE
    return FUNCTION(from, to, arc, run->step, alone FUNCTION_ARGUMENTS) ? NOW : SKIP;
#else
    // A key only falls. Whoever lowers that of `from` meanwhile has it expanded again, and a stale
    // one of `to` only costs an atomic.
    const OPS_KEY key = keys[from]; // harmless race: falling-key
    const OPS_KEY offer = FUNCTION(from, to, arc, key FUNCTION_ARGUMENTS);
    if (!(offer < keys[to])) // harmless race: falling-key
        return SKIP;
    const OPS_KEY held = OPS_NAME(_lower)(&keys[to], offer, alone);
    return offer >= held ? SKIP : offer <= limit ? NOW : held == OPS_HIGHEST_KEY ? LATER : SKIP;
#endif
}

// Visits an edge that `to` has found among its incoming ones. The compiler drops the search for the
// arc unless the author's function uses it.
INLINE bool OPS_NAME(_visit_pulled)(uint from, uint to, bool alone, OPS_CONTEXT) {
    const arc_t arc = ops_find_arc(run->offsets, run->targets, from, to);
    return OPS_NAME(_visit)(from, to, arc, alone, 0, OPS_SAME_CONTEXT) == NOW;
}
