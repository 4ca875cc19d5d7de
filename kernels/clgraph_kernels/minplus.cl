// The min-plus tile: one work-group computes X = min(X, U * V), where * is the (min, +) product.
//
//     local stage_t stage;
//     minplus_tile(x, u, v, rows, columns, depth, &stage);
//
// X is rows by columns, U rows by depth and V depth by columns; any sizes work. X must overlap
// neither U nor V. Slices of U and V are staged in local memory and feed accumulators in registers;
// with STAGED=0 the same accumulators read global memory instead. The CPU shape needs GROUP=1.
#include "value.cl"

#ifndef STAGED
#define STAGED 1
#endif

// A row-major block.
typedef struct {
    global value_t *cells;
    size_t stride;
} block_t;

INLINE block_t block_from(block_t block, size_t row, size_t column) {
    return (block_t){block.cells + row * block.stride + column, block.stride};
}

// A kernel's parameters for part of a larger matrix whose cell (0, 0) would be at `origin`.
#define VIEW(name) global value_t *name##_cells, long name##_origin, uint name##_stride
#define BLOCK_AT(name, row, column)                                                                \
    ((block_t){name##_cells + (name##_origin + (long)(row) * name##_stride + (column)),            \
               name##_stride})

// Copies a block. One work-group makes the call.
INLINE void copy_cells(global value_t *to, global const value_t *from, uint count) {
    size_t cell = get_local_id(0);
#ifdef SHAPE_CPU
    for (; cell + LANES <= count; cell += LANES)
        store_vector(load_vector(from + cell), to + cell);
#endif
    for (; cell < count; cell += GROUP)
        to[cell] = from[cell];
}

#ifdef SHAPE_CPU
#include "minplus_cpu.cl"
#else
#include "minplus_gpu.cl"
#endif
