// Sixteen breadth-first searches that share each scan of a row, as in Then et al., "The more the
// merrier: efficient multi-source graph traversal" (VLDB 2014).
//
// A level's values are stored only once all of them are known. Until then a lane holds 0 at every
// neighbour but those one level away, so a sum over a whole row needs no test.
#include "lanes.cl"

INLINE double16 sum_of_row(global const arc_t *offsets, global const uint *targets, uint vertex,
                           global const double16 *values) {
    double16 sum = 0;
#pragma nounroll
    for (size_t arc = offsets[vertex], stop = offsets[vertex + 1]; arc < stop; arc++)
        sum += values[targets[arc]];
    return sum;
}

// Both of these list the level that follows the entries from `start` to `stop`, and return its end.
// The low half of a vertex's `masks` has the lanes of the earlier levels, and the high half the new
// ones. This one is for a level with many arcs: it marks them blindly, and then reads every vertex.
INLINE size_t list_wide_level(global const arc_t *offsets, global const uint *targets, uint count,
                              global entry_t *entries, size_t start, size_t stop,
                              global uint *masks) {
    for (size_t i = start; i < stop; i++) {
        const uint vertex = entries[i].vertex, mask = entries[i].mask << LANES;
        for (size_t arc = offsets[vertex], last = offsets[vertex + 1]; arc < last; arc++)
            masks[targets[arc]] |= mask;
    }
    for (uint vertex = 0; vertex < count; vertex++) {
        const uint both = masks[vertex], fresh = both >> LANES & ~both;
        entries[stop] = (entry_t){vertex, fresh};
        masks[vertex] = (ushort)both | fresh, stop += fresh != 0;
    }
    return stop;
}

INLINE size_t list_level(global const arc_t *offsets, global const uint *targets,
                         global entry_t *entries, size_t start, size_t stop, global uint *masks) {
    size_t end = stop;
    for (size_t i = start; i < stop; i++) {
        const entry_t entry = entries[i];
#pragma nounroll
        for (size_t arc = offsets[entry.vertex], last = offsets[entry.vertex + 1]; arc < last;
             arc++) {
            global uint *both = &masks[entries[end].vertex = targets[arc]];
            const uint before = *both, after = before | (entry.mask & ~before) << LANES;
            *both = after;
            end += (before >> LANES == 0) & (after != before);
        }
    }
    for (size_t i = stop; i < end; i++) {
        global uint *both = &masks[entries[i].vertex];
        entries[i].mask = *both >> LANES;
        *both = (ushort)*both | entries[i].mask;
    }
    return end;
}

// `masks`, `paths` and `shares` are all 0 between tasks.
SERIAL kernel void search_in_lanes(TASK_PARAMETERS, global const arc_t *in_offsets,
                                   global const uint *in_sources, global uint *masks,
                                   global entry_t *entries, global uint *level_starts,
                                   global double16 *paths, global double16 *shares,
                                   global double16 *held) {
    OWN_PART(scores, count), OWN_PART(arc_scores, EDGES * offsets[count]);
    OWN_PART(masks, count), OWN_PART(entries, (size_t)LANES * count + 1);
    OWN_PART(level_starts, count + 2);
    OWN_PART(paths, count), OWN_PART(shares, count), OWN_PART(held, count);

    for (uint task; next_task(tickets, tasks, &task);) {
        if (atomic_or(overflowed, 0))
            continue;
        global const uint *own = sources + (size_t)(first_task + task) * LANES;
        const double16 weights = sources_in_lanes(own, as_source);
        size_t start = 0, stop = 0;
        for (; stop < LANES && own[stop] != NO_SOURCE; stop++) {
            entries[stop] = (entry_t){own[stop], masks[own[stop]] = 1 << stop};
            paths[own[stop]] = only(1, 1 << stop);
        }

        uint levels = 0;
        long16 too_many = 0;
        while (level_starts[levels] = start, start < stop) {
            size_t arcs = 0;
            for (size_t i = start; i < stop; i++)
                arcs += degree_of(offsets, entries[i].vertex);
            const size_t end =
                arcs > count ? list_wide_level(offsets, targets, count, entries, start, stop, masks)
                             : list_level(offsets, targets, entries, start, stop, masks);
            start = stop, stop = end, levels++;
            for (size_t i = start; i < stop; i++)
                held[i - start] = only(sum_of_row(in_offsets, in_sources, entries[i].vertex, paths),
                                       entries[i].mask);
            for (size_t i = start; i < stop; i++) {
                paths[entries[i].vertex] += held[i - start];
                too_many |= held[i - start] >= MOST_PATHS;
            }
        }
        if (mask_of(too_many))
            atomic_or(overflowed, 1), levels = 0;
        depths[first_task + task] = levels;

        for (uint level = levels; level-- > 0;) {
            const size_t first = level_starts[level], end = level_starts[level + 1];
            for (size_t i = first; i < end; i++) {
                const uint vertex = entries[i].vertex, mask = entries[i].mask;
                const double16 beyond = sum_of_row(offsets, targets, vertex, shares);
                const double16 through = only(paths[vertex], mask) * weights;
                held[i - first] = only((double)as_target[vertex] / paths[vertex] + beyond, mask);
                scores[vertex] += level ? sum_of_lanes(through * beyond) : 0;
                for (size_t arc = offsets[vertex]; EDGES && arc < offsets[vertex + 1]; arc++)
                    arc_scores[arc] += sum_of_lanes(through * shares[targets[arc]]);
            }
            for (size_t i = first; i < end; i++)
                shares[entries[i].vertex] += held[i - first];
        }

        for (size_t i = 0; i < min(stop, (size_t)count); i++) {
            const uint vertex = stop < count ? entries[i].vertex : i;
            paths[vertex] = shares[vertex] = 0, masks[vertex] = 0;
        }
    }
}
