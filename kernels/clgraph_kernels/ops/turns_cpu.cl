// The state of a crew that takes vertices in turns, and finding the vertices of one turn.
#include "../bitset.cl"
#include "../schedule.cl"

#define OPS_TURN_TASK 4096u
#define OPS_TURN_WORK_PER_CORE 512

// A stretch per work-item follows it in its buffer. _TURN_STATE_WORDS in key_sums.py is its size.
typedef struct {
    crew_t crew;
    uint step, padding[LINE_WORDS - 1];
} ops_turns_t;

// Returns a bit for each of eight bytes that equals `turn`.
INLINE ulong ops_equal_bytes(global const uchar *bytes, uint turn) {
    const ulong ones = 0x0101010101010101ul, low = 0x7F * ones;
    const ulong differences = as_ulong(vload8(0, bytes)) ^ turn * ones;
    const ulong is_zero = ~(((differences & low) + low) | differences | low);
    return (is_zero >> 7) * 0x0102040810204080ul >> 56;
}

// Lists the vertices from `first` up to `end` that have this turn, and returns how many there are.
INLINE size_t ops_list_turn(global const uchar *turns, size_t first, size_t end, uint turn,
                            uint *listed) {
    size_t size = 0;
    for (; first + 64 <= end; first += 64) {
        ulong bits = 0;
#pragma unroll
        for (uint word = 0; word < 8; word++)
            bits |= ops_equal_bytes(turns + first + 8 * word, turn) << 8 * word;
        for (; bits; bits &= bits - 1)
            listed[size++] = first + lowest_bit(bits);
    }
    for (; first < end; first++) {
        listed[size] = first;
        size += turns[first] == turn;
    }
    return size;
}
