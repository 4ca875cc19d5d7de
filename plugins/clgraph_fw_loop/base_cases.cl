// The base cases of recursive Floyd-Warshall: X[i, j] = min(X[i, j], U[i, k] + V[k, j]), with k in
// order. `pivots` is the range of k that the blocks cover, and `steps` the part of it to take now.
// With STAGED, a work-group copies its blocks, at most SIDE square, to local memory.
#include "steps.cl"

#if STAGED
#define DEFINE_COPY(name, to_space, from_space)                                                    \
    INLINE void name(to_space value_t *to, size_t to_stride, from_space const value_t *from,       \
                     size_t from_stride, uint rows, uint columns) {                                \
        for (uint i = get_local_id(0) / ROW_LANES; i < rows; i += GROUP / ROW_LANES)               \
            for (size_t j = get_local_id(0) % ROW_LANES; j < columns; j += ROW_LANES)              \
                to[i * to_stride + j] = from[i * from_stride + j];                                 \
    }
DEFINE_COPY(copy_in, local, global)
DEFINE_COPY(copy_out, global, local)
#endif

INLINE operand_t open_block(block_t block, uint rows, uint columns, local value_t *stage) {
#if STAGED
    copy_in(stage, SIDE, block.cells, block.stride, rows, columns);
    if (GROUP > 1)
        barrier(CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE);
    return (operand_t){stage, SIDE};
#else
    return (operand_t){block.cells, block.stride};
#endif
}

INLINE void close_block(block_t block, operand_t operand, uint rows, uint columns) {
#if STAGED
    copy_out(block.cells, block.stride, operand.cells, SIDE, rows, columns);
#endif
}

#define STAGE(name) local value_t name[SIDE * SIDE] __attribute__((aligned(64)))

// A span holds the indices from x to w, except those from y to z. No piece crosses that gap.
INLINE uint piece_count(int4 span, uint size) {
    return (span.y - span.x + size - 1) / size + (span.w - span.z + size - 1) / size;
}

typedef struct {
    uint first, size;
} piece_t;

INLINE piece_t piece_of(int4 span, uint size, uint index) {
    const uint before_gap = (span.y - span.x + size - 1) / size;
    const bool early = index < before_gap;
    const uint first = early ? span.x + index * size : span.z + (index - before_gap) * size;
    return (piece_t){first, min(size, (early ? span.y : span.w) - first)};
}

// Case A: X, U and V are one block. Either one work-group takes many steps, with a barrier after
// each, or many work-groups of `height` rows each take one step per launch.
GROUPED kernel void base_a(PACED, VIEW(x), int2 pivots, int2 steps, uint height) {
    STAGE(stage);
    const uint side = pivots.y - pivots.x, top = GROUP_INDEX * height;
    const block_t block = BLOCK_AT(x, pivots.x, pivots.x);
    const operand_t whole = open_block(block, side, side, stage);
    const operand_t own = rows_from(whole, top);
    for (int k = steps.x - pivots.x; k < steps.y - pivots.x; k++)
        relax(own, own, whole, min(height, side - top), side, k, k - (int)top, k);
    close_block(block, whole, side, side);
}

#define STRIP_PARAMETERS                                                                           \
    VIEW(x), VIEW(u), VIEW(v), int2 pivots, int2 steps, int4 columns, uint width, int4 rows,       \
        uint height
#define STRIP                                                                                      \
    x_cells, x_origin, x_stride, u_cells, u_origin, u_stride, v_cells, v_origin, v_stride, pivots, \
        steps, columns, width, rows, height

// B: X is V, so columns are independent. C: X is U, so rows are independent. Either way a
// work-group takes a strip of them through every step, and waits for no other.
INLINE void relax_strip(bool is_b, uint index, local value_t *stage, local value_t *pivot_stage,
                        STRIP_PARAMETERS) {
    const uint side = pivots.y - pivots.x;
    const piece_t strip = piece_of(is_b ? columns : rows, is_b ? width : height, index);
    const uint tall = is_b ? side : strip.size, wide = is_b ? strip.size : side;
    const block_t block = BLOCK_AT(x, is_b ? pivots.x : strip.first, is_b ? strip.first : pivots.x);
    const block_t pivot = is_b ? BLOCK_AT(u, pivots.x, pivots.x) : BLOCK_AT(v, pivots.x, pivots.x);
    const operand_t own = open_block(block, tall, wide, stage);
    const operand_t other = open_block(pivot, side, side, pivot_stage);
    int k = steps.x - pivots.x;
#ifdef SHAPE_CPU
    for (; wide % LANES == 0 && k + FUSED <= steps.y - pivots.x; k += FUSED) {
        if (is_b)
            relax_columns(own, other, tall, wide, k);
        else
            relax_rows(own, other, tall, wide, k);
    }
#endif
    for (; k < steps.y - pivots.x; k++)
        relax(own, is_b ? other : own, is_b ? own : other, tall, wide, k, is_b ? k : NONE,
              is_b ? NONE : k);
    close_block(block, own, tall, wide);
}

GROUPED kernel void base_b(PACED, STRIP_PARAMETERS) {
    STAGE(stage);
    STAGE(pivot_stage);
    relax_strip(true, GROUP_INDEX, stage, pivot_stage, STRIP);
}

GROUPED kernel void base_c(PACED, STRIP_PARAMETERS) {
    STAGE(stage);
    STAGE(pivot_stage);
    relax_strip(false, GROUP_INDEX, stage, pivot_stage, STRIP);
}

// The pivot row and the pivot column in one launch.
GROUPED kernel void base_b_and_c(PACED, STRIP_PARAMETERS) {
    STAGE(stage);
    STAGE(pivot_stage);
    const uint in_row = piece_count(columns, width);
    const bool is_b = GROUP_INDEX < in_row;
    relax_strip(is_b, GROUP_INDEX - (is_b ? 0 : in_row), stage, pivot_stage, STRIP);
}

// D: nothing overlaps, so every cell is independent and the order of k is free. A work-group takes
// one tile of either of two regions.
GROUPED kernel void base_d(PACED, VIEW(x), VIEW(u), VIEW(v), int2 steps, int4 rows, int4 columns,
                           int4 more_rows, int4 more_columns, uint height, uint width) {
    local stage_t stage;
    uint index = GROUP_INDEX;
    const uint in_first = piece_count(rows, height) * piece_count(columns, width);
    if (index >= in_first)
        index -= in_first, rows = more_rows, columns = more_columns;
    const piece_t down = piece_of(rows, height, index / piece_count(columns, width));
    const piece_t along = piece_of(columns, width, index % piece_count(columns, width));
    minplus_tile(BLOCK_AT(x, down.first, along.first), BLOCK_AT(u, down.first, steps.x),
                 BLOCK_AT(v, steps.x, along.first), down.size, along.size, steps.y - steps.x,
                 &stage);
}
