// Sorted runs of signed integers, 64 bits wide if WIDE. A pass merges each two runs of `width`.

#if WIDE
#define ITEM long
#define LAST_ITEM LONG_MAX
#else
#define ITEM int
#define LAST_ITEM INT_MAX
#endif
typedef ITEM item_t;

// The two runs that hold position `at`: from `first` to `middle`, and from there to `end`.
typedef struct {
    uint first, middle, end;
} pair_t;

INLINE pair_t pair_at(uint at, uint width, uint count) {
    const uint first = at & ~(2 * width - 1), middle = first + min(width, count - first);
    return (pair_t){first, middle, middle + min(width, count - middle)};
}

// Defines a function that tells how many of the first `taken` items of the merge of `a` and `b`
// come from `a`, which wins ties. This is a binary search along one diagonal of the merge path.
#define DEFINE_MERGE_PATH(name, space)                                                             \
    INLINE uint name(space const item_t *a, uint a_size, space const item_t *b, uint b_size,       \
                     uint taken) {                                                                 \
        uint low = taken - min(taken, b_size), high = min(taken, a_size);                          \
        while (low < high) {                                                                       \
            const uint middle = low + (high - low) / 2;                                            \
            const bool a_first = a[middle] <= b[taken - 1 - middle];                               \
            low = a_first ? middle + 1 : low;                                                      \
            high = a_first ? high : middle;                                                        \
        }                                                                                          \
        return low;                                                                                \
    }

DEFINE_MERGE_PATH(merge_path, global)

INLINE uint taken_from_first(global const item_t *from, pair_t pair, uint taken) {
    return merge_path(from + pair.first, pair.middle - pair.first, from + pair.middle,
                      pair.end - pair.middle, taken);
}
