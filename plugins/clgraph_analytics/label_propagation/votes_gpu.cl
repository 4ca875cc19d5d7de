// The vertices with many voters, on a GPU. A work-group counts one piece of a vertex's votes in a
// hash table in local memory. A hub has several pieces, which then add their counts to a table in
// global memory. That has HUB_SLOTS per piece, so a hub takes time and room linear in its degree.
#include "votes.cl"
#include "clgraph/pieces.cl"

#define PIECE (VOTES_PER_ITEM * GROUP)
#define HUB_SLOTS (PIECE * 3 / 2)

// A free slot has the key 0, so a key is the complement of its label.
typedef struct {
    uint key, votes;
} slot_t;

// Defines a function that adds votes for a key, and returns its new count.
#define DEFINE_ADD_VOTES(name, space)                                                              \
    INLINE uint name(space slot_t *table, uint slots, uint key, uint votes) {                      \
        for (uint i = mul_hi(key * 0x9E3779B1u, slots);; i = i + 1 < slots ? i + 1 : 0) {          \
            const uint held = atomic_cmpxchg(&table[i].key, 0, key);                               \
            if (held == 0 || held == key)                                                          \
                return atomic_add(&table[i].votes, votes) + votes;                                 \
        }                                                                                          \
    }
DEFINE_ADD_VOTES(add_local_votes, local)
DEFINE_ADD_VOTES(add_global_votes, global)

// `hub_tables` and `most_votes` start at 0, and are laid out by the pieces of this launch.
GROUPED kernel void count_pieces(GRAPH_PARAMETERS, global uint *new_labels,
                                 global const ops_piece_t *pieces, uint first_piece,
                                 global slot_t *hub_tables, global uint *most_votes) {
    local slot_t table[2 * PIECE];
    local uint most, winning_key;
    const uint lane = get_local_id(0);
    const ops_piece_t piece = pieces[first_piece + get_group_id(0)];
    const voters_t voters = voters_of(offsets, targets, in_offsets, sources, piece.vertex);
    const uint size = min(voters.size - piece.index * PIECE, (uint)PIECE), slots = 2 * size;
    const bool hub = voters.size > PIECE;
    const size_t hub_start = get_group_id(0) - piece.index;

    for (uint i = lane; i < slots; i += GROUP)
        table[i].key = table[i].votes = 0;
    if (lane == 0)
        most = winning_key = 0;
    barrier(CLK_LOCAL_MEM_FENCE);
    for (uint i = lane; i < size; i += GROUP) {
        const uint label = vote(&voters, labels, piece.index * PIECE + i);
        if (label != NO_LABEL)
            add_local_votes(table, slots, ~label, 1);
    }
    barrier(CLK_LOCAL_MEM_FENCE);

    uint own_most = 0;
    for (uint i = lane; i < slots; i += GROUP) {
        uint votes = table[i].votes;
        if (hub && votes)
            votes = add_global_votes(hub_tables + hub_start * HUB_SLOTS,
                                     ops_piece_count(voters.size, PIECE) * HUB_SLOTS, table[i].key,
                                     votes);
        own_most = max(own_most, votes);
    }
    atomic_max(&most, own_most);
    barrier(CLK_LOCAL_MEM_FENCE);
    // Intel's CPU runtime gets the minimum of the labels wrong here, and the maximum key right.
    for (uint i = lane; i < slots && !hub; i += GROUP)
        if (table[i].votes == most)
            atomic_max(&winning_key, table[i].key);
    barrier(CLK_LOCAL_MEM_FENCE);

    if (lane == 0 && hub)
        atomic_max(&most_votes[hub_start], most);
    if (lane == 0 && piece.index == 0)
        new_labels[piece.vertex] = ~winning_key; // For a hub, `elect_hubs` lowers it from NO_LABEL.
}

// Each piece looks through its share of its hub's table, and leaves it empty.
GROUPED kernel void elect_hubs(global uint *new_labels, global const ops_piece_t *pieces,
                               uint first_piece, global slot_t *hub_tables,
                               global const uint *most_votes) {
    const ops_piece_t piece = pieces[first_piece + get_group_id(0)];
    global slot_t *share = hub_tables + get_group_id(0) * HUB_SLOTS;
    const uint most = most_votes[get_group_id(0) - piece.index];
    uint key = 0;
    for (uint i = get_local_id(0); i < HUB_SLOTS; i += GROUP) {
        key = max(key, share[i].votes == most ? share[i].key : 0);
        share[i].key = share[i].votes = 0;
    }
    if (key)
        atomic_min(&new_labels[piece.vertex], ~key);
}
