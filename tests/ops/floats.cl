// The tests' uses of the float atomics. NUMBER is float or double.
#include "clgraph/operators.cl"

kernel void accumulate(global const NUMBER *values, uint size, global NUMBER *sum_and_least) {
    if (get_global_id(0) < size) {
        JOIN(atomic_add_, NUMBER)(&sum_and_least[0], values[get_global_id(0)]);
        JOIN(atomic_min_, NUMBER)(&sum_and_least[1], values[get_global_id(0)]);
    }
}

// It reports each improvement, so a vertex may be offered to the pile many times.
INLINE turn_t relax(uint from, uint to, arc_t arc, global NUMBER *distances, NUMBER limit,
                    global const NUMBER *weights) {
    const NUMBER offer = JOIN(atomic_min_, NUMBER)(&distances[from], INFINITY) + weights[arc];
    if (offer >= JOIN(atomic_min_, NUMBER)(&distances[to], offer))
        return SKIP;
    return offer <= limit ? NOW : LATER;
}
#include "clgraph/advance_in_order.cl"
