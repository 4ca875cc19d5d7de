#include "clgraph/value.cl"

// There is one work-item per cell. Step k only reads row k and column k, so there is no race.
kernel void relax(global value_t *distances, uint count, uint k) {
    const size_t j = get_global_id(0), i = get_global_id(1);
    if (j < count && i != k && j != k) {
        const value_t through = distances[i * count + k] + distances[k * (size_t)count + j];
        distances[i * count + j] = LESSER(distances[i * count + j], through);
    }
}
