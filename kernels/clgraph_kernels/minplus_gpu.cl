// The GPU shape of minplus.cl. The work-group is a grid of lanes, each with SHARE by SHARE cells of
// X in registers. A lane's cells lie a grid apart, so that neighbouring lanes touch neighbouring
// cells: global accesses coalesce and local ones meet no bank conflict.

#define SHARE 4
#define SLICE 16
#define GRID_COLUMNS (GROUP >= 256 ? 16 : GROUP >= 64 ? 8 : GROUP >= 16 ? 4 : 1)
#define GRID_ROWS (GROUP / GRID_COLUMNS)
#define PATCH_ROWS (GRID_ROWS * SHARE)
#define PATCH_COLUMNS (GRID_COLUMNS * SHARE)

typedef struct {
#if STAGED
    value_t u[PATCH_ROWS][SLICE + 1]; // The odd stride spreads a column over the banks.
    value_t v[SLICE][PATCH_COLUMNS];
#else
    value_t unused;
#endif
} stage_t;

#define FOR_SHARE(index) _Pragma("unroll") for (uint index = 0; index < SHARE; index++)

INLINE value_t cell_or_infinity(block_t block, uint row, uint column, uint rows, uint columns) {
    return row < rows && column < columns ? block.cells[row * block.stride + column] : INFINITY;
}

// The first PATCH_ROWS by PATCH_COLUMNS cells, or those of them that exist.
INLINE void minplus_patch(block_t x, block_t u, block_t v, uint rows, uint columns, uint depth,
                          local stage_t *stage) {
    const uint lane = get_local_id(0), top = lane / GRID_COLUMNS, left = lane % GRID_COLUMNS;
    value_t best[SHARE][SHARE], from_u[SHARE], from_v[SHARE];
    FOR_SHARE (i)
        FOR_SHARE (j)
            best[i][j] = INFINITY;

    for (uint first = 0; first < depth; first += SLICE) {
#if STAGED
        barrier(CLK_LOCAL_MEM_FENCE); // The previous slice may still be in use.
        for (uint cell = lane; cell < PATCH_ROWS * SLICE; cell += GROUP)
            stage->u[cell / SLICE][cell % SLICE] =
                cell_or_infinity(u, cell / SLICE, first + cell % SLICE, rows, depth);
        for (uint cell = lane; cell < SLICE * PATCH_COLUMNS; cell += GROUP)
            stage->v[cell / PATCH_COLUMNS][cell % PATCH_COLUMNS] = cell_or_infinity(
                v, first + cell / PATCH_COLUMNS, cell % PATCH_COLUMNS, depth, columns);
        barrier(CLK_LOCAL_MEM_FENCE);
#endif
#pragma unroll 2
        for (uint k = 0; k < SLICE; k++) {
            FOR_SHARE (i) {
#if STAGED
                from_u[i] = stage->u[top + i * GRID_ROWS][k];
                from_v[i] = stage->v[k][left + i * GRID_COLUMNS];
#else
                from_u[i] = cell_or_infinity(u, top + i * GRID_ROWS, first + k, rows, depth);
                from_v[i] = cell_or_infinity(v, first + k, left + i * GRID_COLUMNS, depth, columns);
#endif
            }
            FOR_SHARE (i)
                FOR_SHARE (j)
                    best[i][j] = LESSER(best[i][j], from_u[i] + from_v[j]);
        }
    }

    FOR_SHARE (i)
        FOR_SHARE (j) {
            const uint row = top + i * GRID_ROWS, column = left + j * GRID_COLUMNS;
            if (row < rows && column < columns && best[i][j] < x.cells[row * x.stride + column])
                x.cells[row * x.stride + column] = best[i][j];
        }
}

INLINE void minplus_tile(block_t x, block_t u, block_t v, uint rows, uint columns, uint depth,
                         local stage_t *stage) {
    const uint across = (columns + PATCH_COLUMNS - 1) / PATCH_COLUMNS;
    for (uint patch = 0; patch < (rows + PATCH_ROWS - 1) / PATCH_ROWS * across; patch++) {
        const uint row = patch / across * PATCH_ROWS, column = patch % across * PATCH_COLUMNS;
        minplus_patch(block_from(x, row, column), block_from(u, row, 0), block_from(v, 0, column),
                      rows - row, columns - column, depth, stage);
    }
}
