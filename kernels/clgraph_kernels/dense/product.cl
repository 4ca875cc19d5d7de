// Each int2 is a range of the whole matrix's indices.
#include "clgraph/minplus.cl"

// Computes X = min(X, U * V). Each work-group takes a tile of `height` by `width`.
GROUPED kernel void multiply(PACED, VIEW(x), VIEW(u), VIEW(v), int2 rows, int2 steps, int2 columns,
                             uint height, uint width) {
    local stage_t stage;
    const uint across = (columns.y - columns.x + width - 1) / width;
    const uint row = rows.x + GROUP_INDEX / across * height;
    const uint column = columns.x + GROUP_INDEX % across * width;
    minplus_tile(BLOCK_AT(x, row, column), BLOCK_AT(u, row, steps.x), BLOCK_AT(v, steps.x, column),
                 min(height, rows.y - row), min(width, columns.y - column), steps.y - steps.x,
                 &stage);
}

// Each work-group copies one row.
GROUPED kernel void copy(VIEW(to), VIEW(from), int2 rows, int2 columns) {
    const uint row = rows.x + get_group_id(0);
    copy_cells(BLOCK_AT(to, row, columns.x).cells, BLOCK_AT(from, row, columns.x).cells,
               columns.y - columns.x);
}
