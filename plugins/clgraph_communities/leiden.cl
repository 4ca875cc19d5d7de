// Moving a vertex to the neighbouring group that raises modularity most. The groups are
// communities, or while those are refined, their parts.
//
// With m as the total weight, m times the gain of joining a group is the weight of the edges to it,
// less what chance would give: resolution * volume * group's volume / total volume. All of it is in
// fixed point, so that every device ranks the groups alike.
#include "clgraph/random.cl"
#include "clgraph/union_find.cl"
#include "levels.cl"

// A rank's low bits break ties at random. They also outweigh the rounding of the gain.
#define TIE_BITS 7
#define STAY_BONUS (2 << TIE_BITS)

// A weight is scaled up by `shift`. Volumes are scaled to the top of 64 bits by `top_shift`, and
// their product then times `ratio`.
typedef struct {
    ulong ratio;
    uint shift, top_shift, seed;
    uint most_to_wake; // When a vertex with more edges moves, every vertex is looked at again.
} scale_t;

// The product of two fractions of 2^64, to within 3. `mul_hi` is exact, and several times slower.
INLINE ulong product(ulong one, ulong other) {
    const ulong one_low = (uint)one, other_low = (uint)other;
    return (one >> 32) * (other >> 32) + ((one >> 32) * other_low >> 32) +
           (one_low * (other >> 32) >> 32);
}

// Narrow weights leave the low half empty, which saves a multiplication.
INLINE ulong at_top(weight_t weight, scale_t scale) {
    return sizeof(weight_t) == 4 ? upsample((uint)weight << (scale.top_shift - 32), 0u)
                                 : (ulong)weight << scale.top_shift;
}

INLINE long gain_of(weight_t between, volume_t own, volume_t group, scale_t scale) {
    long gain = (ulong)between << scale.shift;
#pragma unroll
    for (uint side = 0; side < SIDES; side++) {
        const ulong share = product(at_top(own.sides[side], scale), scale.ratio);
        gain -= product(share, at_top(group.sides[SIDES - 1 - side], scale));
    }
    return gain & (-1l << TIE_BITS);
}

// The last of `is_awake` stands for every vertex. A null pointer does too.
INLINE void draw_turn(uint vertex, uint count, ulong seed, uint turn_count,
                      global const uchar *is_awake, global uchar *turns, global uchar *marks) {
    const bool is_due = !is_awake || (is_awake[vertex] | is_awake[count]);
    turns[vertex] = random_below(seed, vertex, turn_count) | -!is_due;
    marks[vertex] = false;
    if (vertex == 0)
        marks[count] = false;
}
#include "clgraph/for_each.cl"

// `bounds` holds the communities while they are refined, and is otherwise null. Only a vertex that
// is still alone in its part may then move, and only inside its community.
INLINE bool wants(uint vertex, global const uint *bounds, global const uchar *marks) {
    return !bounds || !marks[vertex];
}

// A neighbour is often still in the group that has its number.
INLINE void fetch_ahead(uint vertex, uint neighbour, arc_t arc, global const weight_t *weights,
                        global const uint *labels, global const uint *bounds,
                        global const volume_t *totals) {
    PREFETCH(weights ? &weights[arc] : 0);
    PREFETCH(&labels[neighbour]);
    PREFETCH(&totals[neighbour]);
    PREFETCH(bounds ? &bounds[neighbour] : &labels[vertex]);
}

INLINE uint key_of(uint vertex, uint neighbour, arc_t arc, global const uint *labels,
                   global const uint *bounds) {
    const bool is_out = bounds && bounds[neighbour] != bounds[vertex];
    return labels[neighbour] | -(uint)(is_out | (neighbour == vertex));
}

INLINE weight_t amount_of(uint vertex, uint neighbour, arc_t arc, global const weight_t *weights) {
    return weight_of(weights, arc);
}

INLINE long rank_of(uint vertex, uint group, weight_t between, global const uint *labels,
                    global const volume_t *volumes, global const volume_t *totals, scale_t scale) {
    const weight_t is_own = group == labels[vertex];
    volume_t others = totals[group];
#pragma unroll
    for (uint side = 0; side < SIDES; side++)
        others.sides[side] -= volumes[vertex].sides[side] & -is_own;
    const uint luck = ((group + vertex) ^ scale.seed) * 0x9E3779B1u >> (32 - TIE_BITS);
    return gain_of(between, volumes[vertex], others, scale) + luck + is_own * STAY_BONUS;
}

// Refining marks the parts that have been joined. Moving marks the vertices to look at again.
INLINE bool commit_turn(uint vertex, global const arc_t *offsets, global const uint *targets,
                        uint count, global uint *labels, global const uint *bounds,
                        global const volume_t *volumes, global volume_t *totals,
                        global const uint *wishes, global const uchar *is_wished,
                        global uchar *marks, scale_t scale) {
    const uint wish = wishes[vertex];
    // A part that someone is about to join stays put, so that every part is connected.
    if (wish == labels[vertex] || (bounds && is_wished[vertex]))
        return false;
    add_volume(&totals[labels[vertex]], volumes[vertex], -1);
    add_volume(&totals[wish], volumes[vertex], 1);
    labels[vertex] = wish;
    if (bounds || degree_of(offsets, vertex) > scale.most_to_wake) {
        if (!marks[bounds ? wish : count])       // harmless race: same-value
            marks[bounds ? wish : count] = true; // harmless race: same-value
        return true;
    }
    for (size_t arc = offsets[vertex], end = offsets[vertex + 1]; arc < end; arc++)
        if (!marks[targets[arc]] & (wishes[targets[arc]] != wish)) // harmless race: same-value
            marks[targets[arc]] = true;                            // harmless race: same-value
    return true;
}

// Outside a turn's two steps, `wishes` equals `labels`, but for the refused wishes of refining.
INLINE void choose(uint vertex, uint place, uint best, weight_t between,
                   global const arc_t *offsets, global const uint *targets, uint count,
                   global const weight_t *weights, global uint *labels, global const uint *bounds,
                   global const volume_t *volumes, global volume_t *totals, global uint *wishes,
                   global uchar *is_wished, global uchar *marks, scale_t scale) {
    const uint own = labels[vertex];
    best = best == NO_KEY ? own : best;
    const long offered = rank_of(vertex, best, between, labels, volumes, totals, scale);
    uint wish = best;
    // With no edge to it, the vertex's own group was not among the keys. It then ranks this low.
    if (offered < 2 * STAY_BONUS) {
        const long staying = rank_of(vertex, own, 0, labels, volumes, totals, scale);
        wish = offered > staying ? best : own;
        // Better to be alone. The vertex's own number names an empty group, unless others have it.
        // In that case it stays, and they can leave.
        if (max(offered, staying) < 0)
            wish = totals[vertex].sides[0] | totals[vertex].sides[SIDES - 1] ? own : vertex;
    }
    wishes[vertex] = wish;
    if (bounds && wish != own)
        is_wished[wish] = true; // harmless race: same-value
}
#include "clgraph/sum_by_key.cl"

INLINE void stand_alone(uint vertex, global uint *labels) {
    labels[vertex] = vertex;
}
#include "clgraph/for_each.cl"

INLINE void join_inside(uint from, uint to, arc_t arc, global const weight_t *weights,
                        global const uint *communities, global uint *parts) {
    if (from < to && communities[from] == communities[to] && weight_of(weights, arc) > 0)
        join_sets(parts, from, to, false);
}
#include "clgraph/for_each_edge.cl"

INLINE void flatten(uint vertex, global uint *parts) {
    point_at_root(vertex, parts);
}
#include "clgraph/for_each.cl"

// A part has the number of one of its own vertices.
INLINE void flag_part(uint vertex, global const uint *parts, global uchar *is_part) {
    is_part[vertex] = parts[vertex] == vertex;
}
#include "clgraph/for_each.cl"

// Both arrays that go from one level to another can be followed with this.
INLINE void follow(uint vertex, global const uint *onward, global uint *labels) {
    labels[vertex] = onward[labels[vertex]];
}
#include "clgraph/for_each.cl"

INLINE void carry_community(uint vertex, global const uchar *is_part, global const uint *numbers,
                            global const uint *communities, global uint *next_communities) {
    if (is_part[vertex])
        next_communities[numbers[vertex]] = communities[vertex];
}
#include "clgraph/for_each.cl"

INLINE void note_first(uint vertex, global const uint *labels, global uint *firsts) {
    if (vertex < firsts[labels[vertex]]) // harmless race: first-guess
        atomic_min(&firsts[labels[vertex]], vertex);
}
#include "clgraph/for_each.cl"
