// Indices count leaves, each LEAF square. `slots` has `width` entries per row, and says where each
// leaf is stored. Its last row and last column name the panel.
#include "clgraph/minplus.cl"

#define TREE_PARAMETERS global value_t *leaves, global const int *slots, uint width
#define LEAF_AT(row, column)                                                                       \
    ((block_t){leaves + (size_t)slots[(row) * width + (column)] * LEAF * LEAF, LEAF})

// Each work-group takes one leaf of X. U's leaves start at `u_column` and V's at `v_row`.
GROUPED kernel void multiply(PACED, TREE_PARAMETERS, uint top, uint left, uint across,
                             uint u_column, uint v_row, uint depth) {
    local stage_t stage;
    const uint row = top + GROUP_INDEX / across, column = left + GROUP_INDEX % across;
    for (uint k = 0; k < depth; k++)
        minplus_tile(LEAF_AT(row, column), LEAF_AT(row, u_column + k), LEAF_AT(v_row + k, column),
                     LEAF, LEAF, LEAF, &stage);
}

// Copies leaves of row k, or of column k, to the panel.
GROUPED kernel void set_aside(TREE_PARAMETERS, uint k, uint first, int in_row) {
    const uint index = first + get_group_id(0);
    copy_cells(LEAF_AT(width - 1, index).cells,
               (in_row ? LEAF_AT(k, index) : LEAF_AT(index, k)).cells, LEAF * LEAF);
}
