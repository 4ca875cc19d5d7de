// One source per core at a time. A search lists the arcs of its shortest paths, in an order in
// which each follows those that lead to it. Counting the paths and sharing them out are then flat
// passes over that list. Vertices are numbered by their place in the search's queue, which keeps
// those passes within a moving window of memory.
#include "clgraph/bitset.cl"
#include "cpu_tasks.cl"

typedef struct {
    uint tail, head;
} link_t;

// A vertex's share of one path from the source, per path that reaches it: `own` for the paths that
// end at it, and `beyond` for those that go on.
typedef struct {
    count_t paths, own, beyond;
} visit_t;

typedef struct {
    global uint *places, *queue;
    global link_t *links;
    global arc_t *link_arcs;
    size_t reached, linked;
} search_t;

INLINE void add_link(search_t *search, uint tail, uint head, size_t arc, bool wanted) {
    search->links[search->linked] = (link_t){tail, head};
    if (EDGES)
        search->link_arcs[search->linked] = arc;
    search->linked += wanted;
}

// Returns the number of levels. Each level first lists its arcs to vertices that are not `settled`,
// which is a bitset that stays in the cache, and then finds their places. No branch depends on what
// an arc finds.
INLINE uint search_by_hops(search_t *search, global const arc_t *offsets,
                           global const uint *targets, global uint *settled) {
    global uint *queue = search->queue, *places = search->places;
    uint levels = 0;
    for (size_t start = 0, end; start < (end = search->reached); start = end, levels++) {
        const size_t first_link = search->linked;
        for (size_t i = start; i < end; i++)
            settled[queue[i] / 32] |= bit_mask(queue[i]);
        for (size_t tail = start; tail < end; tail++) {
            PREFETCH(&targets[offsets[queue[min(tail + 6, end - 1)]]]);
#pragma nounroll
            for (size_t arc = offsets[queue[tail]], stop = offsets[queue[tail] + 1]; arc < stop;
                 arc++)
                add_link(search, tail, targets[arc], arc, !has_bit(settled, targets[arc]));
        }
        for (size_t i = first_link; i < search->linked; i++) {
            PREFETCH(&places[search->links[min(i + 24, search->linked - 1)].head]);
            const uint vertex = queue[search->reached] = search->links[i].head;
            const uint place = min(places[vertex], (uint)search->reached);
            places[vertex] = search->links[i].head = place;
            search->reached += place == search->reached;
            PREFETCH(&offsets[vertex]);
        }
    }
    for (size_t i = 0; i < search->reached; i++)
        settled[queue[i] / 32] = 0;
    return levels;
}

INLINE void search_by_length(search_t *search, global const arc_t *offsets,
                             global const uint *targets, global const length_t *lengths,
                             uint tie_steps, heap_t *heap, global length_t *distances) {
    global uint *queue = search->queue;
    distances[queue[0]] = 0;
    heap_offer(heap, queue[0], 0);
    for (search->reached = 0; heap->size;) {
        const uint vertex = queue[search->reached] = heap_take(heap);
        const length_t own = distances[vertex];
        search->places[vertex] = search->reached++;
        for (size_t arc = offsets[vertex], stop = offsets[vertex + 1]; arc < stop; arc++) {
            const length_t offer = extended(own, lengths[arc]);
            if (offer < distances[targets[arc]]) {
                heap_offer(heap, targets[arc], distances[targets[arc]] = offer);
                PREFETCH(&offsets[targets[arc]]);
            }
        }
    }
    for (size_t tail = 0; tail < search->reached; tail++) {
        const length_t own = distances[queue[tail]];
#pragma nounroll
        for (size_t arc = offsets[queue[tail]], stop = offsets[queue[tail] + 1]; arc < stop; arc++)
            add_link(search, tail, search->places[targets[arc]], arc,
                     is_tight(own, lengths[arc], distances[targets[arc]], tie_steps));
    }
    for (size_t i = 0; i < search->reached; i++)
        distances[queue[i]] = FAR;
}

// Returns false if there are too many paths for a `count_t`.
INLINE bool count_paths(const search_t *search, global visit_t *visits,
                        global const uint *as_target) {
    for (size_t i = 0; i < search->reached; i++)
        visits[i].paths = as_count(i == 0);
    for (size_t i = 0; i < search->linked; i++) {
        const link_t link = search->links[i];
        PREFETCH(&visits[search->links[min(i + 24, search->linked - 1)].head]);
        visits[link.head].paths = plus(visits[link.head].paths, visits[link.tail].paths);
    }
    bool fits = true;
    for (size_t i = 0; i < search->reached; i++) {
        visits[i].own = over(as_target[search->queue[i]], visits[i].paths);
        visits[i].beyond = 0;
#if !WIDE_COUNTS
        fits &= visits[i].paths < MOST_PATHS;
#endif
    }
    return fits;
}

INLINE void share_paths(const search_t *search, global visit_t *visits, count_t sources,
                        global count_t *scores, global count_t *arc_scores) {
    for (size_t i = search->linked; i-- > 0;) {
        const link_t link = search->links[i];
        PREFETCH(&visits[search->links[max(i, (size_t)24) - 24].head].own);
        const count_t share = plus(visits[link.head].own, visits[link.head].beyond);
        visits[link.tail].beyond = plus(visits[link.tail].beyond, share);
        if (EDGES) {
            global count_t *score = &arc_scores[search->link_arcs[i]];
            *score = plus(*score, times(sources, times(visits[link.tail].paths, share)));
        }
    }
    for (size_t i = 1; i < search->reached; i++) {
        global count_t *score = &scores[search->queue[i]];
        *score = plus(*score, times(sources, times(visits[i].paths, visits[i].beyond)));
    }
}

// Between searches, `settled` is empty, `places` is all NOWHERE, and `distances` all FAR.
SERIAL kernel void search_singly(TASK_PARAMETERS, ulong most_links, global uint *settled,
                                 global uint *places, global uint *queue, global link_t *links,
                                 global arc_t *link_arcs, global visit_t *visits,
                                 global length_t *distances, global length_t *heap_keys,
                                 global uint *heap_vertices, global uint *heap_slots) {
    OWN_PART(scores, count), OWN_PART(arc_scores, EDGES * offsets[count]);
    OWN_PART(places, count), OWN_PART(queue, count + 1), OWN_PART(visits, count);
    OWN_PART(links, most_links), OWN_PART(link_arcs, EDGES * most_links);
    OWN_PART(distances, WEIGHTED * count), OWN_PART(settled, count / 32 + 1);
    heap_t heap = own_heap(heap_keys, heap_vertices, heap_slots, WEIGHTED * count);

    for (uint task; next_task(tickets, tasks, &task);) {
        if (atomic_or(overflowed, 0))
            continue;
        const uint source = queue[0] = sources[first_task + task];
        search_t search = {places, queue, links, link_arcs, 1, 0};
        uint levels = 1;
        places[source] = 0;
        if (WEIGHTED)
            search_by_length(&search, offsets, targets, lengths, tie_steps, &heap, distances);
        else
            levels = search_by_hops(&search, offsets, targets, settled);

        if (count_paths(&search, visits, as_target)) {
            share_paths(&search, visits, as_count(as_source[source]), scores, arc_scores);
            depths[first_task + task] = levels;
        } else {
            atomic_or(overflowed, 1);
        }
        for (size_t i = 0; i < search.reached; i++)
            places[queue[i]] = NOWHERE;
    }
}
