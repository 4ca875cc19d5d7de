// Many searches at once, one per work-item: between two vertices, or from one up to a cutoff.
// In a hierarchy, `out` has the arcs to higher ranks and `in` those from higher ranks. The vertices
// from `first_core` on have all their arcs, so a plain graph is a hierarchy whose core starts at 0.
#include "search.cl"

// In place of its size, a query that must be asked again gets this, or else minus its size minus 1.
#define TOO_LARGE (-1)

// Query q lists `sizes[q]` items from `starts[q]` on. `listed` counts the room that is taken.
#define QUERIES                                                                                    \
    uint first_core, uint count, uint capacity, global ulong *scratch, global uint *tickets,       \
        uint room, volatile global uint *listed, global uint *starts, global int *sizes

// Returns where the items go, or NONE.
INLINE uint reserve(uint query, bool is_full, uint size, uint room, volatile global uint *listed,
                    global uint *starts, global int *sizes) {
    uint start = 0;
    bool fits = !is_full && size <= room;
    // Room is taken only if there is enough, so that the count cannot overflow.
    for (uint seen; fits && size && (seen = atomic_cmpxchg(listed, start, start + size)) != start;)
        start = seen, fits = size <= room - start;
    starts[query] = start;
    sizes[query] = is_full ? TOO_LARGE : fits ? (int)size : -(int)size - 1;
    return fits && size ? start : NONE;
}

// Whether a higher vertex reaches this one sooner, so that no shortest path goes up through it.
// The margin keeps a path that only rounding has made the longer one.
INLINE bool is_stalled(const search_t *search, rows_t back, entry_t own) {
    const length_t sooner = own.distance - own.distance / 65536;
    const size_t end = back.offsets[own.vertex + 1];
    for (size_t arc = back.offsets[own.vertex]; arc < end; arc++) {
        const uint higher = entry_of(search, back.targets[arc]);
        if (higher != NONE && search->entries[higher].distance + back.lengths[arc] < sooner)
            return true;
    }
    return false;
}

// Follows a settled entry's arcs as far as `limit`. Returns false if it is stalled.
INLINE bool expand(search_t *search, rows_t rows, rows_t back, uint first_core, uint entry,
                   length_t limit) {
    const entry_t own = search->entries[entry];
    if (own.vertex < first_core && is_stalled(search, back, own))
        return false;
    const size_t end = rows.offsets[own.vertex + 1];
    for (size_t arc = rows.offsets[own.vertex]; arc < end && !search->is_full; arc++) {
        const length_t distance = own.distance + rows.lengths[arc];
        if (distance <= limit) {
            PREFETCH(&rows.offsets[rows.targets[arc]]);
            offer(search, rows.targets[arc], distance, entry);
        }
    }
    if (search->waiting) {
        const size_t next = rows.offsets[search->entries[search->heap[0].entry].vertex];
        PREFETCH(&rows.targets[next]);
        PREFETCH(&rows.lengths[next]);
    }
    return true;
}

// Lists what each source reaches within the cutoff, nearest first. The search does not go on from
// the vertices from `first_end` on.
SEARCHING kernel void find_reached(BOTH_WAYS, QUERIES, global const uint *sources, length_t cutoff,
                                   uint first_end, global uint *vertices,
                                   global length_t *distances) {
    search_t search = search_in(scratch, get_global_id(0), capacity);
    for (uint query; next_task(tickets, count, &query); clear(&search)) {
        offer(&search, sources[query], 0, NONE);
        // The settled entries form a list from the last to the first, through their parents.
        uint size = 0, latest = NONE;
        while (search.waiting && !search.is_full) {
            const uint entry = settle(&search);
            if (search.entries[entry].vertex >= first_end ||
                expand(&search, OUT_ROWS, IN_ROWS, first_core, entry, cutoff))
                search.entries[entry].parent = latest, latest = entry, size++;
        }
        const uint start = reserve(query, search.is_full, size, room, listed, starts, sizes);
        for (; start != NONE && size-- > 0; latest = search.entries[latest].parent) {
            vertices[start + size] = search.entries[latest].vertex;
            distances[start + size] = search.entries[latest].distance;
        }
    }
}

typedef struct {
    length_t length;
    uint vertex;
} meeting_t;

// Settles one vertex. The other search's distance need not be final. Of two neighbours on the best
// path that are settled from either side, the later one finds the other's offer.
INLINE void step_towards(search_t *search, const search_t *other, rows_t rows, rows_t back,
                         uint first_core, meeting_t *best) {
    const uint entry = settle(search), vertex = search->entries[entry].vertex;
    const uint twin = entry_of(other, vertex);
    if (twin != NONE) {
        const length_t length = search->entries[entry].distance + other->entries[twin].distance;
        if (length < best->length)
            *best = (meeting_t){length, vertex};
    }
    expand(search, rows, back, first_core, entry, best->length);
}

// Rows, and for each arc the vertex that it passes if it is a shortcut. A plain graph has none.
typedef struct {
    rows_t rows;
    global const uint *middles;
} shortcuts_t;

INLINE uint middle_in_row(shortcuts_t own, uint lower, uint higher) {
    for (size_t arc = own.rows.offsets[lower]; arc < own.rows.offsets[lower + 1]; arc++)
        if (own.rows.targets[arc] == higher)
            return own.middles[arc] < lower ? own.middles[arc] : NONE;
    return NONE;
}

// Walks along the graph's own edges from `vertex` back to the search's start, and returns the
// number of steps. `along` are the rows that the search followed. If `place` is not null, the
// vertices are written after it, `stride` apart. The heap serves as a stack of those still to pass.
INLINE uint walk_back(search_t *search, shortcuts_t along, shortcuts_t against, uint vertex,
                      global uint *place, int stride) {
    uint steps = 0;
    for (uint entry = entry_of(search, vertex); (entry = search->entries[entry].parent) != NONE;) {
        search->heap[0].entry = search->entries[entry].vertex;
        for (uint depth = 1; depth && !search->is_full;) {
            const uint next = search->heap[depth - 1].entry;
            const uint middle = !along.middles  ? NONE
                                : next < vertex ? middle_in_row(along, next, vertex)
                                                : middle_in_row(against, vertex, next);
            if (middle == NONE) {
                vertex = next, depth--, steps++;
                if (place)
                    *(place += stride) = vertex;
            } else if (!(search->is_full = depth == search->capacity)) {
                search->heap[depth++].entry = middle;
            }
        }
    }
    return steps;
}

// Searches from both ends of each pair. If `vertices` is not null, it lists the path's.
SEARCHING kernel void find_routes(BOTH_WAYS, QUERIES, global const uint *pairs,
                                  global length_t *lengths, global uint *vertices,
                                  global const uint *out_middles, global const uint *in_middles) {
    search_t forward = search_in(scratch, 2 * get_global_id(0), capacity);
    search_t backward = search_in(scratch, 2 * get_global_id(0) + 1, capacity);
    const shortcuts_t out = {OUT_ROWS, out_middles}, in = {IN_ROWS, in_middles};
    for (uint query; next_task(tickets, count, &query); clear(&forward), clear(&backward)) {
        offer(&forward, pairs[2 * query], 0, NONE);
        offer(&backward, pairs[2 * query + 1], 0, NONE);
        meeting_t best = {NO_PATH, NONE};
        while (!forward.is_full && !backward.is_full) {
            const length_t ahead = nearest(&forward), behind = nearest(&backward);
            // In a hierarchy each side sees only part of the graph, so each must go the whole way.
            if ((first_core ? (ahead < behind ? ahead : behind) : ahead + behind) >= best.length)
                break;
            // Otherwise the smaller side goes on, so that a pair with no route ends soon.
            if (first_core ? ahead <= behind : forward.size <= backward.size)
                step_towards(&forward, &backward, out.rows, in.rows, first_core, &best);
            else
                step_towards(&backward, &forward, in.rows, out.rows, first_core, &best);
        }
        lengths[query] = best.length;
        const bool has_path = vertices && best.vertex != NONE;
        const uint before = has_path ? walk_back(&forward, out, in, best.vertex, 0, 0) : 0;
        const uint after = has_path ? walk_back(&backward, in, out, best.vertex, 0, 0) : 0;
        const bool is_full = forward.is_full || backward.is_full;
        const uint size = has_path + before + after;
        const uint start = reserve(query, is_full, size, room, listed, starts, sizes);
        if (start != NONE) {
            global uint *place = vertices + start + before;
            *place = best.vertex;
            walk_back(&forward, out, in, best.vertex, place, -1);
            walk_back(&backward, in, out, best.vertex, place, 1);
        }
    }
}
