// A level's weights: each vertex's volume, and each community's. WEIGHT is uint or ulong.
#include "clgraph/keys.cl"
#include "clgraph/append.cl"

typedef WEIGHT weight_t;

// The weight of the edges at a vertex. In a directed graph, those out and those in are kept apart.
#define SIDES (1 + DIRECTED)
typedef struct {
    weight_t sides[SIDES];
} volume_t;

// Null weights are all 1.
INLINE weight_t weight_of(global const weight_t *weights, arc_t arc) {
    return weights ? weights[arc] : 1;
}

// Whole numbers wrap, so this subtracts as well.
INLINE void add_volume(global volume_t *total, volume_t volume, weight_t sign) {
#pragma unroll
    for (uint side = 0; side < SIDES; side++) {
        if (sizeof(weight_t) == sizeof(uint))
            atomic_add((global uint *)&total->sides[side], sign * volume.sides[side]);
        else
            add_wide((global uint *)&total->sides[side], sign * volume.sides[side]);
    }
}

// In a graph without directions, a self-loop counts at both its ends.
INLINE weight_t weigh_arc(uint vertex, uint neighbour, arc_t arc, global const weight_t *weights,
                          int loops_twice) {
    return weight_of(weights, arc) << (loops_twice & (neighbour == vertex));
}
#include "clgraph/reduce_neighbours.cl"

INLINE void split_volume(uint vertex, global const weight_t *both, global const weight_t *out,
                         global weight_t *volumes) {
    volumes[2 * (size_t)vertex] = out[vertex];
    volumes[2 * (size_t)vertex + 1] = both[vertex] - out[vertex];
}
#include "clgraph/for_each.cl"

// Neighbouring vertices often have the same label, so a task adds up each run of them first.
INLINE void add_to_totals(uint task, uint span, uint count, global const uint *labels,
                          global const volume_t *volumes, global volume_t *totals) {
    const uint first = task * span, end = min(first + span, count);
    volume_t run = volumes[first];
    for (uint vertex = first + 1; vertex < end; vertex++) {
        const bool goes_on = labels[vertex] == labels[vertex - 1];
        if (!goes_on)
            add_volume(&totals[labels[vertex - 1]], run, 1);
        for (uint side = 0; side < SIDES; side++)
            run.sides[side] = goes_on * run.sides[side] + volumes[vertex].sides[side];
    }
    add_volume(&totals[labels[end - 1]], run, 1);
}
#include "clgraph/for_each.cl"

// Each edge inside a community counts twice.
INLINE ulong weigh_inside(uint vertex, uint neighbour, arc_t arc, global const weight_t *weights,
                          global const uint *labels) {
    const ulong weight = (ulong)weight_of(weights, arc) << (neighbour == vertex);
    return weight & -(ulong)(labels[vertex] == labels[neighbour]);
}
#include "clgraph/reduce_neighbours.cl"
