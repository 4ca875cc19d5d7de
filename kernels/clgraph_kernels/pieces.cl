// Splits hubs. A piece is a run of up to `size` edges of one vertex, and is a task of its own, so
// that no core or work-group is left with a long row while the others wait.
//
// `hub_pieces` lists them once, on the host. A kernel that lists them as it goes, for the
// vertices of a frontier, calls `ops_write_pieces`.
#include "csr.cl"

typedef struct {
    uint vertex, index;
} ops_piece_t;

// The arcs from `first` up to `end`.
typedef struct {
    arc_t first, end;
} ops_arcs_t;

// How many pieces a vertex has. Even one without edges has one.
INLINE uint ops_piece_count(uint degree, uint size) {
    return (max(degree, 1u) - 1) / size + 1;
}

// A piece beyond the end of the row has no arcs.
INLINE ops_arcs_t ops_piece_arcs(global const arc_t *offsets, ops_piece_t piece, uint size) {
    const arc_t start = offsets[piece.vertex];
    const uint degree = degree_of(offsets, piece.vertex);
    const uint skipped = min(piece.index * size, degree);
    return (ops_arcs_t){start + skipped, start + skipped + min(degree - skipped, size)};
}

// Writes the first `count` pieces of a vertex, one after another.
INLINE void ops_write_pieces(global ops_piece_t *pieces, uint vertex, uint count) {
    for (uint index = 0; index < count; index++)
        pieces[index] = (ops_piece_t){vertex, index};
}
