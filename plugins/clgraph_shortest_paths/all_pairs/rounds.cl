// What the GPU searches from many sources share. They go in rounds. A round expands a queue of
// entries and fills the next one's, and learns its work on the device, so the host can launch many
// rounds before it waits. rounds.py has the host's half.
//
// Whoever expands an entry follows only the first PIECE arcs of its vertex. A vertex with more is a
// hub, and a second kernel shares out its other arcs, a piece per work-item.
#include "clgraph/pieces.cl"

#define PIECE 64

typedef struct {
    uint size;   // The entries in the round's queue.
    uint hubs;   // Whether the round has met a hub.
    uint lanes;  // For `lanes`: the sources that those entries hold between them,
    uint lowest; // and the inverted bits of their least distance, so that 0 stands for none.
} tally_t;

// While a round reads its tally and fills the next one's, it clears the third.
typedef struct {
    tally_t tallies[3];
    uint last_busy_round;
} rounds_t;
#define TALLY(round) (rounds->tallies[(round) % 3])

#define FOR_SHARE_OF(index, size)                                                                  \
    for (size_t index = get_global_id(0); index < (size); index += get_global_size(0))

// Every work-item of a round's first kernel calls it.
INLINE void open_round(global rounds_t *rounds, uint round) {
    if (get_global_id(0) == 0) {
        TALLY(round + 2) = (tally_t){0};
        rounds->last_busy_round = TALLY(round).size ? round : rounds->last_busy_round;
    }
}

// Returns the first piece of a vertex, and notes in the round's tally if there are more.
INLINE ops_arcs_t first_piece(global const arc_t *offsets, uint vertex, global tally_t *tally,
                              bool *is_hub) {
    *is_hub = degree_of(offsets, vertex) > PIECE;
    if (*is_hub)
        atomic_or(&tally->hubs, 1);
    return ops_piece_arcs(offsets, (ops_piece_t){vertex, 0}, PIECE);
}
