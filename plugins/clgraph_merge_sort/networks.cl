// Sorting networks on a piece: ROWS vectors of LANES items. All their loops unroll.
#include "runs.cl"

typedef JOIN(ITEM, LANES) vector_t;

#define LOG_ROWS 4
#define ROWS (1 << LOG_ROWS)
#define PIECE (ROWS * LANES)

#define ZIP(i) x.s##i, y.s##i
#if LANES == 16
#define LOG_LANES 4
#define REVERSED(v) (v).sfedcba9876543210
#define ZIP_LOW ZIP(0), ZIP(1), ZIP(2), ZIP(3), ZIP(8), ZIP(9), ZIP(a), ZIP(b)
#define ZIP_HIGH ZIP(4), ZIP(5), ZIP(6), ZIP(7), ZIP(c), ZIP(d), ZIP(e), ZIP(f)
#elif LANES == 8
#define LOG_LANES 3
#define REVERSED(v) (v).s76543210
#define ZIP_LOW ZIP(0), ZIP(1), ZIP(4), ZIP(5)
#define ZIP_HIGH ZIP(2), ZIP(3), ZIP(6), ZIP(7)
#elif LANES == 4
#define LOG_LANES 2
#define REVERSED(v) (v).s3210
#define ZIP_LOW ZIP(0), ZIP(2)
#define ZIP_HIGH ZIP(1), ZIP(3)
#else
#define LOG_LANES 1
#define REVERSED(v) (v).s10
#define ZIP_LOW x
#define ZIP_HIGH y
#endif

#define UNROLLED(i, end) _Pragma("unroll") for (uint i = 0; i < (end); i++)

// `backwards` is always a constant, here and below.
INLINE void exchange(vector_t *first, vector_t *second, bool backwards) {
    const vector_t a = *first, b = *second;
    *(backwards ? second : first) = a < b ? a : b;
    *(backwards ? first : second) = a < b ? b : a;
}

// These two shuffles cost one instruction per vector. AVX2 cannot interleave across halves.
INLINE void swap_halves(vector_t *first, vector_t *second) {
    const vector_t x = *first, y = *second;
    *first = (vector_t)(x.lo, y.lo);
    *second = (vector_t)(x.hi, y.hi);
}

INLINE void zip_in_halves(vector_t *first, vector_t *second) {
    const vector_t x = *first, y = *second;
    *first = (vector_t)(ZIP_LOW);
    *second = (vector_t)(ZIP_HIGH);
}

// Sorts each of two bitonic vectors. Every shuffle lines up the next round's partners.
INLINE void sort_lanes(vector_t *first, vector_t *second, bool backwards) {
    swap_halves(first, second);
    UNROLLED (round, LOG_LANES) {
        exchange(first, second, backwards);
        zip_in_halves(first, second);
    }
    swap_halves(first, second);
}

// Sorts each bitonic stretch of `size` rows: the first one `backwards` or not, and then in turns.
INLINE void sort_bitonic(vector_t *rows, uint size, bool backwards) {
    UNROLLED (step, LOG_ROWS)
        UNROLLED (i, ROWS) {
            const uint gap = ROWS / 2 >> step;
            if (gap < size && !(i & gap))
                exchange(&rows[i], &rows[i + gap], backwards != !!(i & size));
        }
    UNROLLED (i, ROWS / 2)
        sort_lanes(&rows[2 * i], &rows[2 * i + 1], backwards != !!(2 * i & size));
}

INLINE void sort_piece(vector_t *rows) {
    // Batcher's odd-even merge sort down each column.
    UNROLLED (stage, LOG_ROWS)
        UNROLLED (step, LOG_ROWS)
            UNROLLED (i, ROWS) {
                const uint size = 1 << stage, gap = size >> step;
                const bool compared = step == 0 ? !(i & size) : gap && (i & gap);
                if (compared && i / (2 * size) == (i + gap) / (2 * size))
                    exchange(&rows[i], &rows[i + gap], false);
            }
    // Transposing each square turns the columns into runs of ROWS / LANES vectors.
    UNROLLED (round, LOG_LANES)
        UNROLLED (i, ROWS) {
            const uint gap = LANES / 2 >> round;
            if (!(i & gap) && round == 0)
                swap_halves(&rows[i], &rows[i + gap]);
            else if (!(i & gap))
                zip_in_halves(&rows[i], &rows[i + gap]);
        }
    vector_t runs[ROWS];
    UNROLLED (i, ROWS)
        runs[i % LANES * (ROWS / LANES) + i / LANES] = rows[i];
    // Bitonic merges of ever longer runs.
    const uint size = ROWS / LANES;
    UNROLLED (i, ROWS)
        rows[i] = i & size ? REVERSED(runs[i ^ (size - 1)]) : runs[i];
    UNROLLED (stage, LOG_LANES)
        sort_bitonic(rows, 2 * size << stage, false);
}
