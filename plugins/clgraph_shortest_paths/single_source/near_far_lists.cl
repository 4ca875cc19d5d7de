// One core's work in the CPU shape of a near-far search: relaxing entries, and splitting a pile.
//
// Whether an edge improves a distance is unpredictable, and each read of a distance may miss the
// cache. So the work goes in short passes without branches, in which the misses overlap.
#include "clgraph/csr.cl"
#include "clgraph/value.cl"

#define MOST_PER_CHUNK 128
#define MOST_OFFERS (4 * MOST_PER_CHUNK)
#define MOST_BLOCKS (MOST_OFFERS / 8)

// A vertex is queued each time its distance falls. Only the entry with its latest distance counts.
typedef struct {
    uint vertex;
    value_t distance;
} entry_t;

typedef struct {
    global const arc_t *offsets;
    global const uint *targets;
    global const value_t *weights;
    uint count;
    global value_t *distances;
    value_t cutoff;
} problem_t;

// Where a core puts what it finds. A size counts on past the capacity, and the entries beyond it
// all land on one spare place.
typedef struct {
    value_t threshold, old_threshold;
    global entry_t *near;
    global uint *far;
    global uint *touched; // Null, or it gets every vertex when it is first reached.
    size_t near_size, far_size, touched_size, capacity;
    ulong edges;
    value_t lowest; // The least distance that a split has left in the pile.
} output_t;

// Floats that are not negative order as their bits do, and integers compare in fewer instructions.
#if FP64
#define BITS ulong
#else
#define BITS uint
#endif
typedef BITS bits_t;
#define TO_BITS JOIN(as_, BITS)

INLINE bits_t held_by(const problem_t *p, uint vertex) {
    return ((global const bits_t *)p->distances)[vertex];
}

// Returns what was held. Only a processor's cores share a search, and there the compiler's own
// atomics spare them a fence.
INLINE bits_t lower(const problem_t *p, uint vertex, bits_t offer, bool alone) {
    global bits_t *address = (global bits_t *)p->distances + vertex;
    bits_t held = *address;
#ifdef DEVICE_CPU
    if (!alone) {
        while (offer < held && !__atomic_compare_exchange_n(address, &held, offer, true,
                                                            __ATOMIC_RELAXED, __ATOMIC_RELAXED))
            ;
        return held;
    }
#endif
    *address = min(held, offer);
    return held;
}

// The offers that were lower than the distance when they were made.
typedef struct {
    uint vertices[MOST_OFFERS];
    bits_t distances[MOST_OFFERS];
} offers_t;

INLINE size_t offer(const problem_t *p, offers_t *offers, size_t size, uint vertex, bits_t bits) {
    offers->vertices[size] = vertex, offers->distances[size] = bits;
    return size + (bits < held_by(p, vertex));
}

INLINE void accept(const problem_t *p, const offers_t *offers, size_t size, output_t *out,
                   bool alone) {
    const bits_t threshold = TO_BITS(out->threshold), cutoff = TO_BITS(p->cutoff);
    size_t near_size = out->near_size, far_size = out->far_size;
    for (size_t i = 0; i < size; i++) {
        const uint vertex = offers->vertices[i];
        const bits_t bits = offers->distances[i];
        if (bits > cutoff)
            continue;
        const bits_t held = lower(p, vertex, bits, alone);
        const bool near = bits <= threshold, first = held == TO_BITS((value_t)INFINITY);
        PREFETCH(&p->offsets[vertex]);
        out->near[min(near_size, out->capacity)] = (entry_t){vertex, JOIN(as_, VALUE)(bits)};
        near_size += near & (bits < held);
        out->far[min(far_size, out->capacity)] = vertex;
        far_size += first & !near;
        if (out->touched)
            out->touched[out->touched_size] = vertex, out->touched_size += first;
    }
    out->near_size = near_size, out->far_size = far_size;
}

#if defined(DEVICE_CPU) && defined(__clang__)
typedef uint4 __attribute__((aligned(4))) loose_uint4;
typedef JOIN(VALUE, 4) __attribute__((aligned(sizeof(value_t)))) loose_value4;
typedef JOIN(VALUE, 8) __attribute__((aligned(sizeof(value_t)))) loose_value8;
#define COPY_FOUR(vertices, targets, offers, weights, from)                                        \
    (*(loose_uint4 *)(vertices) = *(global const loose_uint4 *)(targets),                          \
     *(loose_value4 *)(offers) = *(global const loose_value4 *)(weights) + (from))
#define LOAD_EIGHT(weights) (*(global const loose_value8 *)(weights))
#else
#define COPY_FOUR(vertices, targets, offers, weights, from)                                        \
    (vstore4(vload4(0, targets), 0, vertices), vstore4(vload4(0, weights) + (from), 0, offers))
#define LOAD_EIGHT(weights) vload8(0, weights)
#endif

typedef struct {
    arc_t first;
    uint degree;
    value_t distance;
} row_t;

// Up to four edges are copied at once, and the surplus is overwritten, so a row needs no loop.
INLINE size_t offer_short_rows(const problem_t *p, const row_t *rows, size_t count,
                               offers_t *offers, output_t *out) {
    uint vertices[4 * MOST_PER_CHUNK];
    value_t distances[4 * MOST_PER_CHUNK];
    size_t edges = 0, size = 0;
    for (size_t i = 0; i < count; i++) {
        COPY_FOUR(vertices + edges, p->targets + rows[i].first, distances + edges,
                  p->weights + rows[i].first, rows[i].distance);
        edges += rows[i].degree;
    }
#pragma unroll 4
    for (size_t i = 0; i < edges; i++)
        size = offer(p, offers, size, vertices[i], TO_BITS(distances[i]));
    out->edges += edges;
    return size;
}

// Eight edges of a long row, and a bit for each one that would lower a distance.
typedef struct {
    arc_t first;
    uint lowering;
    value_t from;
} block_t;

// `size` of the eight edges are the row's own.
INLINE block_t compare_block(const problem_t *p, size_t first, int size, value_t from) {
    global const uint *to = p->targets + first;
    global const value_t *held = p->distances;
    const JOIN(VALUE, 8) offers = LOAD_EIGHT(p->weights + first) + from;
    const int8 lower =
        convert_int8(offers < (JOIN(VALUE, 8))(held[to[0]], held[to[1]], held[to[2]], held[to[3]],
                                               held[to[4]], held[to[5]], held[to[6]], held[to[7]]));
    const int8 own = (int8)(0, 1, 2, 3, 4, 5, 6, 7) < size;
    const ulong4 bits = as_ulong4(lower & own & (int8)(1, 2, 4, 8, 16, 32, 64, 128));
    const ulong joined = bits.x | bits.y | bits.z | bits.w;
    return (block_t){first, joined | joined >> 32, from};
}

// One loop covers the bits of all the blocks, so only one loop exit is mispredicted.
INLINE void accept_blocks(const problem_t *p, block_t *blocks, size_t count, offers_t *offers,
                          output_t *out, bool alone) {
    size_t size = 0;
    for (size_t i = 0; i < count; size++) {
        const uint bits = blocks[i].lowering, rest = bits & (bits - 1);
        const size_t arc = blocks[i].first + popcount((bits ^ rest) - 1);
        offers->vertices[size] = p->targets[arc];
        offers->distances[size] = TO_BITS(blocks[i].from + p->weights[arc]);
        blocks[i].lowering = rest, i += rest == 0;
    }
    accept(p, offers, size, out, alone);
}

INLINE void relax_long_rows(const problem_t *p, const row_t *rows, size_t count, offers_t *offers,
                            output_t *out, bool alone) {
    block_t blocks[MOST_BLOCKS];
    size_t size = 0;
    const size_t arcs = p->offsets[p->count];
    for (size_t i = 0; i < count; i++) {
        const row_t row = rows[i];
        out->edges += row.degree;
        const size_t ahead = rows[min(i + 2, count - 1)].first, end = row.first + row.degree;
        PREFETCH(&p->targets[ahead + 32]);
        PREFETCH(&p->weights[ahead + 32]);
#pragma nounroll
        for (size_t arc = row.first; arc < end; arc += 8) {
            if (arc + 8 <= arcs)
                blocks[size] = compare_block(p, arc, end - arc, row.distance);
            else // The graph's last edges are all offered, since no block may read past them.
                blocks[size] = (block_t){arc, (1u << (end - arc)) - 1, row.distance};
            size += blocks[size].lowering != 0;
            if (size == MOST_BLOCKS)
                accept_blocks(p, blocks, size, offers, out, alone), size = 0;
        }
    }
    accept_blocks(p, blocks, size, offers, out, alone);
}

INLINE void relax(const problem_t *p, global const entry_t *entries, size_t count, output_t *out,
                  bool alone) {
    row_t short_rows[MOST_PER_CHUNK], long_rows[MOST_PER_CHUNK];
    size_t shorts = 0, longs = 0;
    const size_t arcs = p->offsets[p->count];
    for (size_t i = 0; i < count; i++) {
        const entry_t entry = entries[i];
        const size_t first = p->offsets[entry.vertex];
        const row_t row = {first, p->offsets[(size_t)entry.vertex + 1] - first, entry.distance};
        PREFETCH(&p->targets[first]);
        PREFETCH(&p->weights[first]);
        PREFETCH(&p->targets[first + min(row.degree, 16u)]);
        PREFETCH(&p->weights[first + min(row.degree, 16u)]);
        const bool latest = TO_BITS(entry.distance) == held_by(p, entry.vertex);
        const bool is_short = (row.degree <= 4) & (first + 4 <= arcs);
        short_rows[shorts] = long_rows[longs] = row;
        shorts += latest & is_short, longs += latest & !is_short;
    }

    offers_t offers;
    accept(p, &offers, offer_short_rows(p, short_rows, shorts, &offers, out), out, alone);
    relax_long_rows(p, long_rows, longs, &offers, out, alone);
}

// A null `pile` stands for the vertices themselves.
INLINE void split(const problem_t *p, global const uint *pile, size_t first, size_t end,
                  output_t *out) {
    for (size_t i = first; i < end; i++) {
        const uint vertex = pile ? pile[i] : i;
        const value_t distance = p->distances[vertex];
        const bool beyond = distance > out->threshold, reached = distance < INFINITY;
        out->near[min(out->near_size, out->capacity)] = (entry_t){vertex, distance};
        out->near_size += reached & !beyond & (distance > out->old_threshold);
        out->far[min(out->far_size, out->capacity)] = vertex;
        out->far_size += reached & beyond;
        out->lowest = LESSER(out->lowest, distance > out->old_threshold ? distance : INFINITY);
    }
}
