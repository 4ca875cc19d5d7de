// Finds each triangle of ranks a < b < c on its side from c to b, as a higher neighbour of both.
#include "credit.cl"

// Pair i of a batch is arc `first` + i.
INLINE void list_side(uint pair, arc_t first, uint count, global const arc_t *offsets,
                      global const uint *higher, global uint *pairs) {
    pairs[2 * pair] = source_of(offsets, count, first + pair);
    pairs[2 * pair + 1] = higher[first + pair];
}
#include "clgraph/for_each.cl"

// Credits a, and returns the credits of b and c as the two halves of one number.
INLINE ulong close_triangle(uint pair, uint a, arc_t ac_arc, arc_t ab_arc, arc_t first,
                            global const uint *vertices, global const uchar *sides,
                            global ulong *tallies) {
    const uint ab = WEIGHS_SIDES ? sides[ab_arc] : 1, ac = WEIGHS_SIDES ? sides[ac_arc] : 1;
    const uint bc = WEIGHS_SIDES ? sides[first + pair] : 1;
    add_credit(tallies, vertices[a], credit(bc, ab, ac));
    return CREDIT == NOTHING ? 1 : upsample(credit(ac, ab, bc), credit(ab, ac, bc));
}
#include "clgraph/intersect_rows.cl"

// It leaves the credit of c, which without multiplicities is the number of triangles.
INLINE void credit_side(uint pair, global const uint *pairs, global const uint *vertices,
                        global ulong *credits, global ulong *tallies) {
    add_credit(tallies, vertices[pairs[2 * pair + 1]], credits[pair] >> 32);
    credits[pair] &= UINT_MAX;
    add_credit(tallies, vertices[pairs[2 * pair]], credits[pair]);
}
#include "clgraph/for_each.cl"
