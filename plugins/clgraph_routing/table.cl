// Joins the upward searches of some sources with those of up to MOST_COLUMNS targets. A vertex that
// the targets' searches reached has a bucket of their columns and distances. A full bucket is a
// dense row instead, so that most of the work is a min-plus product.
#include "clgraph/operators.cl"
#include "length.cl"

#if FLOAT32
typedef float cell_t;
#else
typedef length_t cell_t;
#endif

// A GPU gives each source a work-group, and a CPU one work-item.
#ifdef SHAPE_CPU
#define JOINING SERIAL
#define ROW get_global_id(0)
#define LANE 0
#define LANES 1
#define SYNCHRONISE()
#else
#define JOINING
#define ROW get_group_id(0)
#define LANE get_local_id(0)
#define LANES GROUP
#define SYNCHRONISE() barrier(CLK_LOCAL_MEM_FENCE)
#endif

#define LESSER(a, b) ((a) < (b) ? (a) : (b))

// Returns the last of the ascending keys that is not above the vertex, or else the first.
INLINE uint bucket_near(global const uint *keys, uint buckets, uint vertex) {
    uint first = 0;
    for (uint left = buckets; left > 1; left -= left / 2)
        first += keys[first + left / 2] <= vertex ? left / 2 : 0;
    return first;
}

// Search s has the entries from `starts[s]` up to the next start, and fills the row `rows[s]`.
// Bucket b has the dense row `dense_rows[b]`, or if that is -1, the entries from `offsets[b]` on.
JOINING kernel void join(global const uint *starts, global const uint *vertices,
                         global const length_t *distances, global const uint *rows,
                         global const uint *keys, uint buckets, global const int *dense_rows,
                         global const length_t *dense, global const uint *offsets,
                         global const uint *columns, global const length_t *remaining, uint width,
                         uint first_column, uint row_size, global cell_t *cells) {
#ifdef SHAPE_CPU
    length_t best[MOST_COLUMNS];
#else
    local length_t best[MOST_COLUMNS];
#endif
    for (size_t column = LANE; column < width; column += LANES)
        best[column] = NO_PATH;
    for (uint entry = starts[ROW]; entry < starts[ROW + 1]; entry++) {
        SYNCHRONISE();
        const uint bucket = bucket_near(keys, buckets, vertices[entry]);
        const bool is_met = keys[bucket] == vertices[entry];
        const length_t distance = distances[entry];
        if (is_met && dense_rows[bucket] >= 0) {
            global const length_t *own = dense + (size_t)dense_rows[bucket] * width;
            for (size_t column = LANE; column < width; column += LANES)
                best[column] = LESSER(distance + own[column], best[column]);
        } else if (is_met) {
            for (size_t i = offsets[bucket] + LANE; i < offsets[bucket + 1]; i += LANES)
                best[columns[i]] = LESSER(distance + remaining[i], best[columns[i]]);
        }
    }
    SYNCHRONISE();
    global cell_t *own = cells + (size_t)rows[ROW] * row_size + first_column;
    for (size_t column = LANE; column < width; column += LANES)
        own[column] = best[column];
}
