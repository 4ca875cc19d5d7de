// The items that `sum_by_key.cl` adds up for a vertex. They are its arcs, followed by those in
// `more_offsets` and `more_targets` if these are not null. If `walks_before` is not null, they are
// its walks of two arcs, and entry a counts the walks that start with an arc before a.
#include "rows.cl"

#define OPS_KEY_PARAMETERS                                                                         \
    global const arc_t *offsets, global const uint *targets, global const arc_t *more_offsets,     \
        global const uint *more_targets, global const ulong *walks_before, uint count,             \
        uint key_count, uint keep, global const uchar *turns, uint turn
#define OPS_KEY_ROWS                                                                               \
    (ops_key_rows_t) {                                                                             \
        offsets, more_offsets, targets, more_targets, walks_before, count, key_count, keep, turns, \
            turn                                                                                   \
    }

// A vertex with no more items than this needs no table. A GPU's is _GPU_FEW in key_sums.py.
#ifdef SHAPE_CPU
#define OPS_FEW_KEYS 8
#else
#define OPS_FEW_KEYS 16
#endif

typedef struct {
    global const arc_t *offsets, *more_offsets;
    global const uint *targets, *more_targets;
    global const ulong *walks_before;
    uint count, key_count, keep;
    global const uchar *turns; // If it is not null, only the vertices of `turn` are wanted.
    uint turn;
} ops_key_rows_t;

// The arcs of the second rows are numbered after all those of the first.
typedef struct {
    uint neighbour;
    arc_t arc;
} ops_item_t;

INLINE ulong ops_items_before(ops_key_rows_t rows, uint vertex) {
    if (rows.walks_before)
        return rows.walks_before[rows.offsets[vertex]];
    return (ulong)rows.offsets[vertex] + (rows.more_offsets ? rows.more_offsets[vertex] : 0);
}

INLINE ulong ops_item_count(ops_key_rows_t rows, uint vertex) {
    return ops_items_before(rows, vertex + 1) - ops_items_before(rows, vertex);
}

// One of a vertex's arcs.
INLINE ops_item_t ops_item(ops_key_rows_t rows, uint vertex, uint index) {
    const arc_t arc = rows.offsets[vertex] + index, end = rows.offsets[vertex + 1];
    if (!rows.more_offsets)
        return (ops_item_t){rows.targets[arc], arc};
    const arc_t more = rows.more_offsets[vertex] + (arc - end);
    global const uint *target = arc < end ? rows.targets + arc : rows.more_targets + more;
    return (ops_item_t){*target, arc < end ? arc : rows.offsets[rows.count] + more};
}

#ifdef SHAPE_CPU
#define OPS_KEY_BATCH 512
// Up to this many vertices, their values stay in a core's cache.
#define OPS_CACHED_KEYS 32768
// Keeps the cores' tables on different cache lines. It is _PADDING in key_sums.py.
#define OPS_TABLE_PADDING 32

// The first vertex that has at least `work` items and vertices before it.
INLINE uint ops_vertex_at(ops_key_rows_t rows, ulong work) {
    uint low = 0, high = rows.count;
    while (low < high) {
        const uint middle = low + (high - low) / 2;
        if (ops_items_before(rows, middle) + middle < work)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}
#else
// The items of a piece, as `_piece_size` in key_sums.py has it, and the slots of a piece's table.
#define OPS_KEY_PIECE (GROUP < 64 ? 8 * GROUP : 512)
#define OPS_KEY_SLOTS (2 * OPS_KEY_PIECE)

// A vertex with up to OPS_TEAM_ITEMS gets a team, and OPS_TEAMS of those share a work-group and its
// table. `_team_items` in key_sums.py has that size too.
#define OPS_TEAM_ITEMS (OPS_KEY_PIECE < 64 ? OPS_KEY_PIECE : 64)
#define OPS_TEAMS (OPS_KEY_PIECE / OPS_TEAM_ITEMS)
#define OPS_TEAM (GROUP / OPS_TEAMS)

// It is _MOST_BUSY_IN_ONE_GROUP in key_sums.py.
#define OPS_MOST_BUSY 128

#define OPS_BATCH_PARAMETERS                                                                       \
    global const uint *vertices, uint size, global const arc_t *piece_starts,                      \
        global const arc_t *share_starts, global uint *hub_codes

// Defines a function that adds to a key's sum in a hash table. A slot holds the key's complement
// as its code, so a free one is 0. A sum of 64 bits is added as two words, since 64-bit atomics are
// optional.
#define OPS_DEFINE_ADD(name, space, type)                                                          \
    INLINE void name(space uint *codes, space type *sums, uint slots, uint code, type amount) {    \
        uint slot = mul_hi(code * 0x9E3779B1u, slots);                                             \
        for (uint held; (held = atomic_cmpxchg(&codes[slot], 0, code)) != 0 && held != code;)      \
            slot = slot + 1 < slots ? slot + 1 : 0;                                                \
        space uint *words = (space uint *)&sums[slot];                                             \
        const uint low = (uint)amount, before = atomic_add(&words[0], low);                        \
        const uint high = (uint)((ulong)amount >> 32) + (before + low < before);                   \
        if (sizeof(type) > sizeof(uint) && high)                                                   \
            atomic_add(&words[1], high);                                                           \
    }

// The arc of a vertex that starts the walk with this number.
INLINE ops_item_t ops_first_arc(ops_key_rows_t rows, uint vertex, ulong walk) {
    arc_t low = rows.offsets[vertex], high = rows.offsets[vertex + 1] - 1;
    while (low < high) {
        const arc_t middle = high - (high - low) / 2;
        if (rows.walks_before[middle] <= walk)
            low = middle;
        else
            high = middle - 1;
    }
    return (ops_item_t){rows.targets[low], low};
}

// Moves a work-item on by `step` candidates, among the first `front` slots of each share.
INLINE size_t ops_next_candidate(size_t slot, uint step, uint front) {
    const uint place = slot % OPS_KEY_SLOTS + step, shares = place / front;
    return (slot / OPS_KEY_SLOTS + shares) * OPS_KEY_SLOTS +
           mad24(-(int)shares, (int)front, (int)place);
}
#endif
