// Sixteen weighted searches that share each scan of a row.
//
// The distances come first. A vertex's key in the heap is the least of its improved lanes, so each
// scan settles at least one lane, and nearby sources settle together: see Yanagisawa, "A
// multi-source label-correcting algorithm for the all-pairs shortest paths problem" (IPDPS 2010).
// Then the arcs that are tight in any lane are listed, and visited in topological order.
#include "lanes.cl"

typedef struct {
    global const arc_t *offsets;
    global const uint *targets;
    global const length_t *lengths;
} graph_t;

// An arc, by its index in its row, and the lanes in which it is tight.
typedef struct {
    uint index, mask;
} link_t;

// A vertex's links take the places of its first arcs. `waiting` counts, for each lane, the links
// into it that have not been visited, and `ready` holds the lanes that are next to go on.
typedef struct {
    global link_t *links;
    global uint *link_counts, *ready;
    global int16 *waiting;
} order_t;

INLINE long16 extended_lanes(long16 distances, length_t length) {
    return as_long16(as_double16(distances) + as_double(length));
}

INLINE void find_distances(const graph_t *graph, heap_t *heap, global long16 *distances) {
    while (heap->size) {
        const uint vertex = heap_take(heap);
        const long16 own = distances[vertex];
        for (size_t arc = graph->offsets[vertex], stop = graph->offsets[vertex + 1]; arc < stop;
             arc++) {
            const uint head = graph->targets[arc];
            const long16 offer = extended_lanes(own, graph->lengths[arc]), old = distances[head];
            if (any_lane(offer < old)) {
                distances[head] = min(offer, old);
                heap_offer(heap, head, least_of_lanes(select((long16)(FAR), offer, offer < old)));
            }
        }
    }
}

INLINE void list_links(const graph_t *graph, uint count, uint tie_steps,
                       global const long16 *distances, const order_t *order) {
    for (uint vertex = 0; vertex < count; vertex++) {
        const long16 own = distances[vertex];
        const size_t start = graph->offsets[vertex], stop = graph->offsets[vertex + 1];
        uint linked = 0;
        for (size_t arc = any_lane(own < FAR) ? start : stop; arc < stop; arc++) {
            const long16 head = distances[graph->targets[arc]];
            const long16 excess = extended_lanes(own, graph->lengths[arc]) - head;
            const long16 tight = (own < head) & (excess <= (long)tie_steps);
            if (any_lane(tight)) {
                order->links[start + linked++] = (link_t){arc - start, mask_of(tight)};
                order->waiting[graph->targets[arc]] -= convert_int16(tight);
            }
        }
        order->link_counts[vertex] = linked;
    }
}

// Adds entries in topological order after the sources' own, and returns how many there are. It
// returns 0 if there are too many paths.
INLINE size_t count_paths(const graph_t *graph, const order_t *order, global entry_t *entries,
                          size_t size, global double16 *paths) {
    long16 too_many = 0;
    for (size_t i = 0; i < size; i++) {
        const uint vertex = entries[i].vertex, mask = entries[i].mask = order->ready[vertex];
        const double16 own = paths[vertex];
        const size_t start = graph->offsets[vertex];
        order->ready[vertex] = 0, too_many |= own >= MOST_PATHS;
        for (uint j = 0; j < order->link_counts[vertex]; j++) {
            const link_t link = order->links[start + j];
            const uint head = graph->targets[start + link.index], lanes = link.mask & mask;
            paths[head] += only(own, lanes);
            const int16 left = order->waiting[head] += convert_int16(lanes_of(lanes));
            const uint freed = mask_of(convert_long16(left == 0)) & lanes;
            entries[size].vertex = head;
            size += (order->ready[head] == 0) & (freed != 0);
            order->ready[head] |= freed;
        }
    }
    return mask_of(too_many) ? 0 : size;
}

// Between tasks, `distances` is all FAR, and `paths`, `ready` and `waiting` are all 0.
SERIAL kernel void search_in_lanes(TASK_PARAMETERS, global entry_t *entries, global link_t *links,
                                   global uint *link_counts, global uint *ready,
                                   global int16 *waiting, global double16 *paths,
                                   global long16 *distances, global length_t *heap_keys,
                                   global uint *heap_vertices, global uint *heap_slots) {
    OWN_PART(scores, count), OWN_PART(arc_scores, EDGES * offsets[count]);
    OWN_PART(entries, (size_t)LANES * count + 1), OWN_PART(paths, count),
        OWN_PART(distances, count);
    const order_t order = {OWN_PART(links, offsets[count]), OWN_PART(link_counts, count),
                           OWN_PART(ready, count), OWN_PART(waiting, count)};
    const graph_t graph = {offsets, targets, lengths};
    heap_t heap = own_heap(heap_keys, heap_vertices, heap_slots, count);

    for (uint task; next_task(tickets, tasks, &task);) {
        if (atomic_or(overflowed, 0))
            continue;
        global const uint *own = sources + (size_t)(first_task + task) * LANES;
        const double16 weights = sources_in_lanes(own, as_source);
        uint roots = 0;
        for (; roots < LANES && own[roots] != NO_SOURCE; roots++) {
            const uint source = entries[roots].vertex = own[roots],
                       mask = ready[source] = 1 << roots;
            distances[source] = FAR & ~lanes_of(mask), paths[source] = only(1, mask);
            heap_offer(&heap, source, 0);
        }
        find_distances(&graph, &heap, distances);
        list_links(&graph, count, tie_steps, distances, &order);
        const size_t size = count_paths(&graph, &order, entries, roots, paths);
        depths[first_task + task] = size > 0;
        if (size == 0)
            atomic_or(overflowed, 1);

        // In this pass, each lane of `paths` turns into the vertex's share.
        for (size_t i = size; i-- > 0;) {
            const uint vertex = entries[i].vertex, mask = entries[i].mask;
            const double16 through = only(paths[vertex], mask) * weights;
            double16 beyond = 0;
            for (size_t j = offsets[vertex], stop = j + link_counts[vertex]; j < stop; j++) {
                const size_t arc = offsets[vertex] + links[j].index;
                const double16 share = only(paths[targets[arc]], links[j].mask & mask);
                beyond += share;
                if (EDGES)
                    arc_scores[arc] += sum_of_lanes(through * share);
            }
            // A source's entry may also hold other lanes, which have reached it by then.
            scores[vertex] += sum_of_lanes(only(through * beyond, i < roots ? ~(1u << i) : ~0u));
            paths[vertex] = select(
                paths[vertex], (double)as_target[vertex] / paths[vertex] + beyond, lanes_of(mask));
        }
        for (size_t vertex = 0; vertex < count; vertex++)
            paths[vertex] = 0, distances[vertex] = FAR;
    }
}
