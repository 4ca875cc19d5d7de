// The GPU shape of `direction-optimizing`. A step expands the frontier at `level`.
//
// `queue` holds every reached vertex in order; the frontier is its window from `head` to `tail`.
// A vertex is claimed in the `visited` bitset. Top-down steps give each work-item one edge at a
// time, whatever the degrees, so neighbouring work-items read neighbouring edges.
#include "clgraph/append.cl"
#include "clgraph/bitset.cl"
#include "clgraph/csr.cl"
#include "clgraph/reduce.cl"
#include "clgraph/scan.cl"

#define UNREACHED (-1)
#define NOBODY (-1)

// The entries of `tally`, all zero before a step.
#define NEXT_VERTICES 0 // The size of the frontier that the step leaves.
#define NEXT_EDGES 1    // Its outgoing edges, in two words.
#define TARGET_FOUND 3
#define LEVELS_DONE 4 // This and the next two are the totals of a run of small levels.
#define VERTICES_ADDED 5
#define EDGES_SPENT 6
#define PIECE_COUNT 7

// `parents` is null unless they were asked for.
#define STEP_PARAMETERS                                                                            \
    global int *distances, global int *parents, global uint *tally, int level, int target
#define STEP distances, parents, tally, level, target

INLINE void report_small_levels(global uint *tally, uint vertices, ulong edges, uint levels,
                                uint added, uint spent) {
    tally[NEXT_VERTICES] = vertices;
    tally[NEXT_EDGES] = edges;
    tally[NEXT_EDGES + 1] = edges >> 32;
    tally[LEVELS_DONE] = levels;
    tally[VERTICES_ADDED] = added;
    tally[EDGES_SPENT] = spent;
}

#define PIECE (PIECE_ROUNDS * GROUP)
// A run of small levels ends after this many rounds of GROUP edges, so that no launch runs long.
#define ROUND_BUDGET 8192

#define EXPANSION_PARAMETERS                                                                       \
    global const arc_t *offsets, global const uint *targets, global uint *visited,                 \
        global uint *queue, uint head, uint tail, STEP_PARAMETERS
#define EXPANSION offsets, targets, visited, queue, head, tail, STEP

// A tile is GROUP vertices of the frontier, with their edges numbered through.
typedef struct {
    uint vertices[GROUP];
    arc_t starts[GROUP]; // A vertex's first arc, less the number of its first edge in the tile.
    uint sums[GROUP];
    uint slots[2];
} tile_t;

// PIECE arcs of a hub.
typedef struct {
    uint vertex, skipped;
} piece_t;

kernel void seed(global const uint *sources, uint size, global uint *queue, global uint *visited,
                 global int *distances) {
    if (get_global_id(0) < size) {
        const uint source = sources[get_global_id(0)];
        queue[get_global_id(0)] = source;
        claim_bit(visited, source);
        distances[source] = 0;
    }
}

INLINE void label(uint vertex, STEP_PARAMETERS) {
    distances[vertex] = level + 1;
    if (vertex == (uint)target)
        tally[TARGET_FOUND] = 1;
}

// Follows one arc, if this work-item has one. Returns the out-degree of a vertex that it claims.
// Every work-item must make the call.
INLINE uint follow(bool active, uint vertex, arc_t arc, local uint *slots, EXPANSION_PARAMETERS) {
    const uint neighbour = active ? targets[arc] : 0;
    // Bits are only ever set. A stale read costs an atomic that then fails.
    const uint word = active ? visited[neighbour / 32] : ~0u; // harmless race: test-before-claim
    const bool claimed = !(word & bit_mask(neighbour)) && claim_bit(visited, neighbour);
    const uint slot = group_reserve(claimed, slots, &tally[NEXT_VERTICES]);
    if (!claimed)
        return 0;
    queue[tail + slot] = neighbour;
    label(neighbour, STEP);
    if (parents)
        parents[neighbour] = vertex;
    return degree_of(offsets, neighbour);
}

// Follows the first `degree` arcs of each work-item's vertex, dealing them out over the group.
INLINE ulong expand_tile(uint vertex, uint degree, local tile_t *tile, EXPANSION_PARAMETERS) {
    const uint lane = get_local_id(0);
    uint total;
    const uint before = group_scan(degree, tile->sums, &total);
    tile->vertices[lane] = vertex;
    tile->starts[lane] = offsets[vertex] - before;
    barrier(CLK_LOCAL_MEM_FENCE);

    ulong edges = 0;
    for (uint dealt = 0; dealt < total; dealt += GROUP) {
        const bool active = dealt + lane < total;
        const uint owner = active ? scan_owner(tile->sums, dealt + lane) : 0;
        const arc_t arc = tile->starts[owner] + dealt + lane;
        edges += follow(active, tile->vertices[owner], arc, tile->slots, EXPANSION);
    }
    return edges;
}

INLINE void report_edges(ulong edges, local ulong *scratch, global uint *tally) {
    edges = group_sum_ulong(edges, scratch);
    if (get_local_id(0) == 0)
        add_wide(&tally[NEXT_EDGES], edges);
}

// One work-group goes on from level to level, with a barrier in place of a trip to the host.
GROUPED kernel void small_levels(EXPANSION_PARAMETERS, uint first_edges, uint limit,
                                 int last_level) {
    local tile_t tile;
    local ulong scratch[GROUP];
    const uint lane = get_local_id(0), first_tail = tail;
    const int first_level = level;
    uint spent = 0, rounds = 0;
    ulong edges = first_edges;
    bool going = true;
    while (going) {
        ulong next_edges = 0;
        for (uint first = head; first < tail; first += GROUP) {
            const uint vertex = first + lane < tail ? queue[first + lane] : 0;
            const uint degree = first + lane < tail ? degree_of(offsets, vertex) : 0;
            // NEXT_VERTICES counts on through the run, so it stays relative to the first tail.
            next_edges += expand_tile(vertex, degree, &tile, offsets, targets, visited, queue, head,
                                      first_tail, STEP);
        }
        level++, spent += edges, rounds += (tail - head + edges) / GROUP + 2;
        barrier(CLK_GLOBAL_MEM_FENCE);
        head = tail;
        tail = first_tail + tally[NEXT_VERTICES];
        const bool found = tally[TARGET_FOUND];
        barrier(CLK_GLOBAL_MEM_FENCE); // All have read the tally before any adds to it again.
        edges = group_sum_ulong(next_edges, scratch);
        going =
            head < tail && edges <= limit && level < last_level && !found && rounds < ROUND_BUDGET;
    }
    if (lane == 0)
        report_small_levels(tally, tail - head, edges, level - first_level, tail - first_tail,
                            spent);
}

// A work-group expands one tile. It only lists a hub's pieces, so that all groups can share them.
GROUPED kernel void expand_tiles(EXPANSION_PARAMETERS, global piece_t *pieces) {
    local tile_t tile;
    local ulong scratch[GROUP];
    const bool active = get_global_id(0) < tail - head;
    const uint vertex = active ? queue[head + get_global_id(0)] : 0;
    uint degree = active ? degree_of(offsets, vertex) : 0;
    if (degree >= PIECE) {
        const uint count = (degree + PIECE - 1) / PIECE;
        const uint first = atomic_add(&tally[PIECE_COUNT], count);
        for (uint piece = 0; piece < count; piece++)
            pieces[first + piece] = (piece_t){vertex, piece * PIECE};
        degree = 0;
    }
    report_edges(expand_tile(vertex, degree, &tile, EXPANSION), scratch, tally);
}

GROUPED kernel void expand_pieces(EXPANSION_PARAMETERS, global const piece_t *pieces) {
    local uint slots[2];
    local ulong scratch[GROUP];
    const uint count = tally[PIECE_COUNT];
    ulong edges = 0;
    for (uint index = get_group_id(0); index < count; index += get_num_groups(0)) {
        const uint vertex = pieces[index].vertex;
        for (uint round = 0; round < PIECE_ROUNDS; round++) {
            const arc_t arc =
                offsets[vertex] + pieces[index].skipped + round * GROUP + get_local_id(0);
            edges += follow(arc < offsets[vertex + 1], vertex, arc, slots, EXPANSION);
        }
    }
    report_edges(edges, scratch, tally);
}

// Bottom-up, one work-item a vertex. A visited neighbour of an unvisited vertex can only be in the
// frontier. `visited` is only read here; `settle` adds the vertices that this kernel queues.
GROUPED kernel void find_parents(global const arc_t *offsets, global const uint *sources,
                                 uint count, global const uint *hints, uint ranks,
                                 global const uint *visited, global uint *queue, uint tail,
                                 STEP_PARAMETERS) {
    local uint hub_lanes[GROUP], hub_count, slots[2];
    local int hub_parent;
    const uint vertex = get_global_id(0), lane = get_local_id(0);
    const uint degree =
        vertex < count && !has_bit(visited, vertex) ? degree_of(offsets, vertex) : 0;

    int parent = NOBODY;
    for (uint rank = 0; rank < min(ranks, degree) && parent == NOBODY; rank++) {
        const uint hint = hints[(size_t)rank * count + vertex];
        parent = has_bit(visited, hint) ? hint : NOBODY;
    }
    if (degree > ranks && degree <= GROUP)
        for (arc_t arc = offsets[vertex]; arc < offsets[vertex + 1] && parent == NOBODY; arc++)
            parent = has_bit(visited, sources[arc]) ? sources[arc] : NOBODY;

    // A long list would hold up the whole group, so the whole group searches it.
    if (lane == 0)
        hub_count = 0;
    barrier(CLK_LOCAL_MEM_FENCE);
    if (degree > GROUP && parent == NOBODY)
        hub_lanes[atomic_inc(&hub_count)] = lane;
    barrier(CLK_LOCAL_MEM_FENCE);
    for (uint index = 0; index < hub_count; index++) {
        const uint owner = hub_lanes[index], hub = vertex - lane + owner;
        if (lane == 0)
            hub_parent = NOBODY;
        barrier(CLK_LOCAL_MEM_FENCE);
        int found = NOBODY;
        for (arc_t arc = offsets[hub] + lane; arc < offsets[hub + 1] && found == NOBODY;
             arc += GROUP)
            found = has_bit(visited, sources[arc]) ? sources[arc] : NOBODY;
        if (found != NOBODY)
            atomic_max(&hub_parent, found);
        barrier(CLK_LOCAL_MEM_FENCE);
        if (lane == owner)
            parent = hub_parent;
        barrier(CLK_LOCAL_MEM_FENCE);
    }

    const uint slot = group_reserve(parent != NOBODY, slots, &tally[NEXT_VERTICES]);
    if (parent != NOBODY) {
        queue[tail + slot] = vertex;
        label(vertex, STEP);
        if (parents)
            parents[vertex] = parent;
    }
}

GROUPED kernel void settle(global const arc_t *offsets, global uint *visited,
                           global const uint *queue, uint tail, STEP_PARAMETERS) {
    local ulong scratch[GROUP];
    ulong edges = 0;
    for (uint i = get_global_id(0); i < tally[NEXT_VERTICES]; i += get_global_size(0)) {
        claim_bit(visited, queue[tail + i]);
        edges += degree_of(offsets, queue[tail + i]);
    }
    report_edges(edges, scratch, tally);
}
