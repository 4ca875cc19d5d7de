// Finds each triangle of ranks a < b < c at its last corner. A work-group takes GROUP arcs from c
// to a higher neighbour b. Each a before b in that row is then a binary search in the row of b, and
// those searches are dealt out evenly.
#include "clgraph/reduce.cl"
#include "clgraph/scan.cl"
#include "credit.cl"

INLINE arc_t last_at_most(global const uint *higher, arc_t start, uint size, uint wanted) {
    for (; size > 1; size -= size / 2)
        start += higher[start + size / 2] <= wanted ? size / 2 : 0;
    return start;
}

GROUPED kernel void count_ranked(PACED, uint count, global const uint *vertices,
                                 global const arc_t *offsets, global const uint *higher,
                                 global const uchar *sides, global ulong *total,
                                 global ulong *tallies) {
    local uint sums[GROUP], middle_sizes[GROUP], middle_credits[GROUP], last_credits[GROUP];
    local arc_t middle_starts[GROUP];
    local ulong scratch[GROUP];
    const uint lane = get_local_id(0);
    const arc_t first_arc = (arc_t)GROUP_INDEX * GROUP, arc = first_arc + lane;
    const bool live = arc < offsets[count];
    const uint c = live ? source_of(offsets, count, arc) : 0, b = live ? higher[arc] : 0;
    middle_starts[lane] = offsets[b], middle_sizes[lane] = degree_of(offsets, b);
    middle_credits[lane] = last_credits[lane] = 0;
    uint searches, found = 0;
    group_scan(live && middle_sizes[lane] ? arc - offsets[c] : 0, sums, &searches);

    for (uint search = lane; search < searches; search += GROUP) {
        const uint owner = scan_owner(sums, search);
        const arc_t bc_arc = first_arc + owner, ac_arc = bc_arc - (sums[owner] - search);
        const uint a = higher[ac_arc];
        const arc_t ab_arc = last_at_most(higher, middle_starts[owner], middle_sizes[owner], a);
        if (higher[ab_arc] != a)
            continue;
        found++;
        if (CREDIT != NOTHING) {
            const uint ab = WEIGHS_SIDES ? sides[ab_arc] : 1, ac = WEIGHS_SIDES ? sides[ac_arc] : 1;
            const uint bc = WEIGHS_SIDES ? sides[bc_arc] : 1;
            add_credit(tallies, vertices[a], credit(bc, ab, ac));
            atomic_add(&middle_credits[owner], credit(ac, ab, bc));
            atomic_add(&last_credits[owner], credit(ab, ac, bc));
        }
    }
    const ulong triangles = group_sum_ulong(found, scratch);
    if (lane == 0)
        add_wide((global uint *)total, triangles);
    add_credit(tallies, vertices[b], middle_credits[lane]);
    add_credit(tallies, vertices[c], last_credits[lane]);
}
