// Steps of k on blocks that may overlap, in local memory if STAGED and in global memory if not.
#include "clgraph/minplus.cl"

#if STAGED
#define SPACE local
#else
#define SPACE global
#endif

typedef struct {
    SPACE value_t *cells;
    size_t stride;
} operand_t;

INLINE operand_t rows_from(operand_t block, size_t row) {
    return (operand_t){block.cells + row * block.stride, block.stride};
}

#define NONE (-1)
// On a GPU the lanes run along the rows, with this many per row.
#define ROW_LANES (GROUP < 32 ? GROUP : 32)

// One work-group takes one step k. Row k of an X that is V, and column k of an X that is U, are
// skipped: the whole step reads them, and they could change only on a negative cycle.
INLINE void relax(operand_t x, operand_t u, operand_t v, uint rows, uint columns, size_t k,
                  int pivot_row, int pivot_column) {
    SPACE const value_t *offers = v.cells + k * v.stride;
    for (uint i = get_local_id(0) / ROW_LANES; i < rows; i += GROUP / ROW_LANES) {
        if ((int)i == pivot_row)
            continue;
        SPACE value_t *row = x.cells + i * x.stride;
        const value_t lead = u.cells[i * u.stride + k];
        size_t j = get_local_id(0) % ROW_LANES;
#ifdef SHAPE_CPU
        // A core has the row to itself, so it need not skip the column.
#pragma unroll 4
        for (; j + LANES <= columns; j += LANES) {
            const vector_t held = load_vector(row + j), offer = lead + load_vector(offers + j);
            store_vector(LESSER(held, offer), row + j);
        }
#endif
#pragma nounroll
        for (; j < columns; j += ROW_LANES)
            if ((int)j != pivot_column)
                row[j] = LESSER(row[j], lead + offers[j]);
    }
    if (GROUP > 1)
        barrier(STAGED ? CLK_LOCAL_MEM_FENCE : CLK_GLOBAL_MEM_FENCE);
}

#ifdef SHAPE_CPU
#define FUSED 4

// Takes the steps k to k + FUSED - 1 on a row that is not one of their pivot rows, with one load
// and one store per cell. `leads` are that row's U[i, k] as each step would see them.
INLINE void relax_fused(SPACE value_t *row, const value_t *leads, operand_t v, size_t k,
                        uint columns) {
    for (size_t j = 0; j < columns; j += LANES) {
        vector_t held = load_vector(row + j);
#pragma unroll
        for (uint step = 0; step < FUSED; step++) {
            const vector_t offer = leads[step] + load_vector(v.cells + (k + step) * v.stride + j);
            held = LESSER(held, offer);
        }
        store_vector(held, row + j);
    }
}

// Case C: V never changes, so a row's leads follow from its own FUSED cells and V's diagonal block.
INLINE void relax_rows(operand_t x, operand_t v, uint rows, uint columns, size_t k) {
    for (size_t i = 0; i < rows; i++) {
        value_t leads[FUSED];
#pragma unroll
        for (uint step = 0; step < FUSED; step++) {
            leads[step] = x.cells[i * x.stride + k + step];
#pragma unroll
            for (uint earlier = 0; earlier < step; earlier++)
                leads[step] = LESSER(leads[step],
                                     leads[earlier] + v.cells[(k + earlier) * v.stride + k + step]);
        }
        relax_fused(x.cells + i * x.stride, leads, v, k, columns);
    }
}

// Case B: first bring each pivot row to its own step, then serve the other rows, and last give each
// pivot row the steps after its own.
INLINE void relax_columns(operand_t x, operand_t u, uint rows, uint columns, size_t k) {
    for (size_t step = k; step < k + FUSED; step++)
        relax(rows_from(x, step + 1), rows_from(u, step + 1), x, k + FUSED - step - 1, columns,
              step, NONE, NONE);
    for (size_t i = 0; i < rows; i++) {
        if (i - k < FUSED)
            continue;
        value_t leads[FUSED];
#pragma unroll
        for (uint step = 0; step < FUSED; step++)
            leads[step] = u.cells[i * u.stride + k + step];
        relax_fused(x.cells + i * x.stride, leads, x, k, columns);
    }
    for (size_t step = k; step < k + FUSED; step++)
        relax(rows_from(x, k), rows_from(u, k), x, step - k, columns, step, NONE, NONE);
}
#endif
