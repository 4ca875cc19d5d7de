// The CPU shape of minplus.cl. A slice of V, TILE_DEPTH by TILE_COLUMNS, is packed into panels that
// stay in the L2 cache. Each strip of MICRO_ROWS rows of U then sweeps along them.

// With AVX's 16 registers, 12 accumulators are the most that leave room for the operands.
#define VECTOR_BYTES (LANES * (FP64 ? 8 : 4))
#define MICRO_ROWS (VECTOR_BYTES == 32 ? 6 : 4)
#define MICRO_VECTORS (VECTOR_BYTES == 32 ? 2 : 4)
#define MICRO_COLUMNS (MICRO_VECTORS * LANES)
#define LINE (64 / sizeof(value_t))

typedef struct {
#if STAGED
    vector_t panels[TILE_COLUMNS / MICRO_COLUMNS][TILE_DEPTH][MICRO_VECTORS];
    value_t strip[MICRO_ROWS][TILE_DEPTH];
#else
    value_t unused;
#endif
} stage_t;

#define FOR_MICRO_TILE(row, part)                                                                  \
    _Pragma("unroll") for (uint row = 0; row < MICRO_ROWS; row++)                                  \
        _Pragma("unroll") for (uint part = 0; part < MICRO_VECTORS; part++)

// The first `count` values, and infinity in the other lanes.
INLINE vector_t load_padded(global const value_t *cells, int count) {
    if (count >= LANES)
        return load_vector(cells);
    value_t lanes[LANES];
    for (int lane = 0; lane < LANES; lane++)
        lanes[lane] = lane < count ? cells[lane] : INFINITY;
    return load_vector(lanes);
}

INLINE void lower_padded(global value_t *cells, int count, vector_t offered) {
    const vector_t held = load_padded(cells, count);
    if (count >= LANES) {
        store_vector(LESSER(held, offered), cells);
        return;
    }
    value_t lanes[LANES];
    store_vector(LESSER(held, offered), lanes);
    for (int lane = 0; lane < count; lane++)
        cells[lane] = lanes[lane];
}

#if STAGED
INLINE void stage_panels(block_t v, uint columns, uint depth, local stage_t *stage) {
    for (uint k = 0; k < depth; k++) {
        global const value_t *row = v.cells + k * v.stride;
        for (uint column = 0; column < columns; column += MICRO_COLUMNS) {
#pragma unroll
            for (uint part = 0; part < MICRO_VECTORS; part++) {
                const uint first = column + part * LANES;
                PREFETCH(row + 4 * v.stride + first);
                stage->panels[column / MICRO_COLUMNS][k][part] =
                    load_padded(row + first, (int)(columns - first));
            }
        }
    }
}

// A short strip repeats its last row.
INLINE void stage_strip(block_t u, uint rows, uint depth, local stage_t *stage) {
    for (uint row = 0; row < MICRO_ROWS; row++)
        for (uint k = 0; k < depth; k += LANES)
            store_vector(load_padded(u.cells + min(row, rows - 1) * u.stride + k, depth - k),
                         &stage->strip[row][k]);
}
#endif

// The MICRO_ROWS by MICRO_COLUMNS cells at `column`, or those of them that exist.
INLINE void micro_tile(block_t x, block_t u, block_t v, uint rows, uint column, int columns,
                       uint depth, local const stage_t *stage) {
    vector_t best[MICRO_ROWS][MICRO_VECTORS];
    FOR_MICRO_TILE (row, part) {
        best[row][part] = INFINITY;
        PREFETCH(x.cells + row * x.stride + column + part * LANES);
    }
#pragma unroll 2
    for (size_t k = 0; k < depth; k++) {
        FOR_MICRO_TILE (row, part) {
#if STAGED
            const vector_t sum =
                stage->strip[row][k] + stage->panels[column / MICRO_COLUMNS][k][part];
#else
            const vector_t sum =
                u.cells[min(row, rows - 1) * u.stride + k] +
                load_padded(v.cells + k * v.stride + column + part * LANES, columns - part * LANES);
#endif
            best[row][part] = LESSER(best[row][part], sum);
        }
    }
    if (rows >= MICRO_ROWS && columns >= MICRO_COLUMNS) {
        FOR_MICRO_TILE (row, part)
            lower_padded(x.cells + row * x.stride + column + part * LANES, LANES, best[row][part]);
        return;
    }
    // This goes through memory, so that the rare partial tile needs only a small loop.
    vector_t spilled[MICRO_ROWS][MICRO_VECTORS];
    FOR_MICRO_TILE (row, part)
        spilled[row][part] = best[row][part];
#pragma nounroll
    for (uint item = 0; item < min(rows, (uint)MICRO_ROWS) * MICRO_VECTORS; item++) {
        const uint row = item / MICRO_VECTORS, part = item % MICRO_VECTORS;
        lower_padded(x.cells + row * x.stride + column + part * LANES, columns - part * LANES,
                     spilled[row][part]);
    }
}

INLINE void sweep_slice(block_t x, block_t u, block_t v, uint rows, uint columns, uint depth,
                        local stage_t *stage) {
#if STAGED
    stage_panels(v, columns, depth, stage);
#endif
    for (uint row = 0; row < rows; row += MICRO_ROWS) {
        const block_t strip = block_from(u, row, 0);
#if STAGED
        stage_strip(strip, rows - row, depth, stage);
#endif
        for (uint column = 0, ahead = 0; column < columns; column += MICRO_COLUMNS, ahead++) {
            // Each micro-tile fetches one row of the next strip.
            if (ahead < MICRO_ROWS)
                for (uint k = 0; k < depth; k += LINE)
                    PREFETCH(strip.cells + (MICRO_ROWS + ahead) * u.stride + k);
            micro_tile(block_from(x, row, 0), strip, v, rows - row, column, columns - column, depth,
                       stage);
        }
    }
}

INLINE void minplus_tile(block_t x, block_t u, block_t v, uint rows, uint columns, uint depth,
                         local stage_t *stage) {
    for (uint column = 0; column < columns; column += TILE_COLUMNS)
        for (uint k = 0; k < depth; k += TILE_DEPTH)
            sweep_slice(block_from(x, 0, column), block_from(u, 0, k), block_from(v, k, column),
                        rows, min(columns - column, (uint)TILE_COLUMNS),
                        min(depth - k, (uint)TILE_DEPTH), stage);
}
