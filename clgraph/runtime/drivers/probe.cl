// What every algorithm assumes of a device: long loops, barriers, atomics, infinity and null
// pointers.
#include "clgraph/scan.cl"

// Each round depends on a load, so the compiler cannot shorten the loop.
SERIAL kernel void long_loop(global const uint *successors, uint rounds, global uint *answers) {
    uint at = 0;
    for (uint round = 0; round < rounds; round++)
        at = successors[at];
    answers[0] = at;
}

GROUPED kernel void cooperate(float infinity, global uint *answers) {
    local uint scratch[GROUP];
    uint total;
    group_scan(get_global_id(0), scratch, &total);
    if (get_local_id(0) == 0)
        atomic_add(&answers[1], total);
    if (isinf(infinity + get_global_id(0)) && infinity > MAXFLOAT)
        atomic_inc(&answers[2]);
}

SERIAL kernel void tell_null(global const uint *absent, global const uint *present,
                             global uint *answers) {
    answers[3] = !absent && present;
}
