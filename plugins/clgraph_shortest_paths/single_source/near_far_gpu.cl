// A work-group takes a tile of a step's entries, and deals their edges out evenly to its
// work-items.
#define LEAST_WORK (2 * GROUP)
#include "clgraph/append.cl"
#include "clgraph/scan.cl"
#include "near_far_control.cl"

// A run of small steps ends after this many rounds of GROUP edges, so that no launch runs long.
#define ROUND_BUDGET 8192

typedef struct {
    value_t distances[GROUP];
    arc_t starts[GROUP]; // A vertex's first arc, less the number of its first edge in the tile.
    uint sums[GROUP];
    uint slots[2], work, lowest;
} tile_t;

// Every work-item must make the call.
INLINE void place(uint vertex, bool near, bool far, local tile_t *tile, SEARCH_PARAMETERS) {
    const uint near_slot = group_reserve(near, tile->slots, &state->near_size);
    const uint far_slot = group_reserve(far, tile->slots, &state->far_size);
    if (near) {
        NEAR(state->near_side ^ 1)[near_slot] = vertex;
        atomic_add(&tile->work, degree_of(offsets, vertex) + 1);
    }
    if (far)
        FAR(state->far_side)[far_slot] = vertex;
}

// A split deals out one item for each entry, so both phases pass the same barriers.
INLINE void run_tile(uint entry, local tile_t *tile, SEARCH_PARAMETERS) {
    const bool relaxing = state->phase == RELAX, present = entry < state->size;
    global const uint *list = relaxing ? NEAR(state->near_side) : FAR(state->far_side ^ 1);
    const uint own = present ? list[entry] : 0, lane = get_local_id(0);
    uint total;
    const uint items = !present ? 0 : relaxing ? degree_of(offsets, own) : 1;
    const uint before = group_scan(items, tile->sums, &total);
    // A distance only falls, and whoever lowers this one queues the vertex again.
    const value_t distance = distances[own]; // harmless race: falling-distance
    tile->distances[lane] = distance;
    tile->starts[lane] = offsets[own] - before;
    barrier(CLK_LOCAL_MEM_FENCE);

    for (uint dealt = 0; dealt < total; dealt += GROUP) {
        uint vertex = own;
        bool near = false, far = false;
        if (relaxing && dealt + lane < total) {
            const uint owner = scan_owner(tile->sums, dealt + lane);
            const arc_t arc = tile->starts[owner] + dealt + lane;
            const value_t offer = tile->distances[owner] + weights[arc];
            vertex = targets[arc];
            value_t held = distances[vertex]; // harmless race: falling-distance
            if (offer < held && offer <= cutoff &&
                offer < (held = lower(&distances[vertex], held, offer))) {
                far = offer > state->threshold && held == INFINITY;
                near = offer <= state->threshold &&
                       atomic_xchg(&STAMPS[vertex], state->round) != state->round;
            }
        } else if (!relaxing && present) {
            far = distance > state->threshold;
            near = !far && distance > state->old_threshold; // The others have been near already.
            if (far)
                atomic_min(&tile->lowest, float_bits(distance));
        }
        place(vertex, near, far, tile, SEARCH);
    }
}

// Entries are dealt round the groups, since hubs tend to be queued together.
INLINE void run_step(uint size, local tile_t *tile, SEARCH_PARAMETERS) {
    if (get_local_id(0) == 0)
        tile->work = 0, tile->lowest = as_uint(INFINITY);
    for (uint first = get_group_id(0); first < size; first += get_global_size(0))
        run_tile(first + get_local_id(0) * get_num_groups(0), tile, SEARCH);
    barrier(CLK_LOCAL_MEM_FENCE);
    if (get_local_id(0) == 0 && get_group_id(0) < size) {
        atomic_add(&state->near_work, tile->work);
        atomic_min(&state->lowest, tile->lowest);
    }
}

// One work-group ends the step that `wide_step` ran, and runs on until the next one is due.
GROUPED kernel void small_steps(SEARCH_PARAMETERS) {
    local tile_t tile;
    bool going = true;
    for (uint rounds = 0; going;) {
        if (get_local_id(0) == 0)
            control(state);
        barrier(CLK_GLOBAL_MEM_FENCE);
        going = state->phase != DONE && state->work < SMALL_STEP && rounds < ROUND_BUDGET;
        rounds += state->work / GROUP + 2;
        run_step(going ? state->size : 0, &tile, SEARCH);
        barrier(CLK_GLOBAL_MEM_FENCE);
    }
}

GROUPED kernel void wide_step(SEARCH_PARAMETERS) {
    local tile_t tile;
    run_step(state->size, &tile, SEARCH);
}
