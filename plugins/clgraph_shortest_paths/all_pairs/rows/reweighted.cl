// Turns the distances of a search into a result's cells. Unless `heights` is null, they were used
// to remove negative weights.
#include "cells.cl"
#include "../../distance.cl"

// Undoes the reweighting, and applies the cutoff.
INLINE cell_t cell_of(length_t distance, global const length_t *heights, uint source, uint vertex,
                      cell_t cutoff) {
    const cell_t cell = heights ? distance + (heights[vertex] - heights[source]) : distance;
    return cell <= cutoff ? cell : NO_LENGTH;
}

// A reweighted search cannot tell where the cutoff is.
INLINE length_t search_limit(global const length_t *heights, cell_t cutoff) {
    return heights ? NO_LENGTH : cutoff;
}
