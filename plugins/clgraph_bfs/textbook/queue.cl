// The queue of reached vertices that top-down and bottom-up steps share.
#include "search.cl"

kernel void seed(global const int *sources, uint count, global int *queue, global int *distances) {
    if (get_global_id(0) < count) {
        queue[get_global_id(0)] = sources[get_global_id(0)];
        distances[sources[get_global_id(0)]] = 0;
    }
}
