#include "clgraph/operators.cl"

// The walks of two edges that begin with this arc. The operator adds them up for each vertex.
INLINE long walks_along(uint vertex, uint neighbour, arc_t arc, global const arc_t *offsets) {
    return degree_of(offsets, neighbour);
}
#include "clgraph/reduce_neighbours.cl"
