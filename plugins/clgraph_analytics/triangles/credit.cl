// What a triangle adds to the tally of each of its corners. CREDIT is one of these, in the order of
// `Credit` in credit.py. A side's multiplicity is 2 if it has an edge each way, and otherwise 1.
#include "clgraph/append.cl"
#include "clgraph/operators.cl"
#include "clgraph/rows.cl"

#define NOTHING 0
#define ONE 1
#define OPPOSITE_SIDE 2
#define ALL_SIDES 3
#define WEIGHS_SIDES (CREDIT >= OPPOSITE_SIDE)

// `opposite` is 0 where there is no triangle, or else one of the other two is.
INLINE uint credit(uint opposite, uint one, uint other) {
    if (CREDIT == ALL_SIDES)
        return opposite * one * other;
    return CREDIT == OPPOSITE_SIDE ? opposite * min(one * other, 1u) : opposite & one & other;
}

INLINE void add_credit(global ulong *tallies, uint vertex, ulong amount) {
    if (CREDIT != NOTHING)
        add_wide((global uint *)&tallies[vertex], amount);
}
