// One round of building a hierarchy: rate the vertices, choose an independent set of the best, and
// replace those by shortcuts. If the graph is not DIRECTED, `out` and `in` are the same rows.
#include "clgraph/random.cl"
#include "search.cl"

// A vertex with more arcs than this either way waits, and may stay in the core.
#define MOST_ARCS 128
// A level of depth counts against a vertex as much as adding 1/8 of the arcs that it removes.
#define DEPTH_WEIGHT 128
#define NEVER INT_MAX
// As a parent in a witness search, it marks a path through the vertex that is being contracted.
#define THROUGH (NONE - 1)

typedef struct {
    uint name;  // Its position in the given graph.
    uint depth; // The longest chain of contracted vertices below it.
    int priority;
    uint is_rated;
} state_t;

// Where shortcuts go. A null `size` means that they are only counted.
typedef struct {
    global uint *size, *ends, *middles;
    global length_t *lengths;
} shortcuts_t;

// Finds which paths from one in-neighbour through the vertex have no witness: another path that is
// as short. Their ends start out in the search, and lose the parent THROUGH if one turns up. It
// gives up after `budget` arcs, and a missed witness only adds a shortcut.
INLINE uint search_witnesses(search_t *search, rows_t out, uint vertex, uint from, length_t first,
                             global const uchar *is_chosen, uint budget) {
    offer(search, from, 0, NONE);
    length_t farthest = 0;
    for (size_t arc = out.offsets[vertex]; arc < out.offsets[vertex + 1]; arc++) {
        const uint to = out.targets[arc];
        const length_t length = first + out.lengths[arc];
        if (to != vertex && (DIRECTED ? to != from : to > from)) {
            offer(search, to, length, THROUGH);
            farthest = length > farthest ? length : farthest;
        }
    }
    const uint ends = search->size - 1;
    for (uint open = ends; open && budget;) {
        const uint entry = settle(search);
        const entry_t own = search->entries[entry];
        open -= own.parent == THROUGH;
        const size_t start = out.offsets[own.vertex];
        const uint arcs = open ? min(degree_of(out.offsets, own.vertex), budget) : 0;
        budget -= arcs;
        for (size_t arc = start; arc < start + arcs; arc++) {
            const length_t distance = own.distance + out.lengths[arc];
            const uint to = out.targets[arc];
            if (distance > farthest || to == vertex || (is_chosen && is_chosen[to]))
                continue;
            const uint slot = slot_of(search, to), held = search->slots[slot] - 1;
            global entry_t *known = &search->entries[held == NONE ? 0 : held];
            if (known->parent == THROUGH && known->place != NONE && distance <= known->distance)
                known->parent = entry, open--;
            offer_at(search, slot, to, distance, entry);
        }
    }
    return ends;
}

// Returns how many shortcuts the vertex needs.
INLINE uint find_shortcuts(search_t *search, rows_t out, rows_t in, uint vertex, uint name,
                           global const uchar *is_chosen, uint budget, shortcuts_t made) {
    uint total = 0;
    for (size_t arc = in.offsets[vertex]; arc < in.offsets[vertex + 1]; arc++, clear(search)) {
        const uint from = in.targets[arc];
        if (from == vertex)
            continue;
        const uint ends =
            search_witnesses(search, out, vertex, from, in.lengths[arc], is_chosen, budget);
        uint needed = 0;
        for (uint end = 1; end <= ends; end++)
            needed += search->entries[end].parent == THROUGH;
        total += needed;
        size_t place = made.size && needed ? atomic_add(made.size, needed) : 0;
        for (uint end = 1; end <= ends && made.size; end++) {
            if (search->entries[end].parent != THROUGH)
                continue;
            made.ends[2 * place] = from, made.ends[2 * place + 1] = search->entries[end].vertex;
            made.lengths[place] = search->entries[end].distance, made.middles[place++] = name;
        }
    }
    return total;
}

// Task t has `span` of the listed vertices.
#define TASKS                                                                                      \
    global const uint *listed, uint size, uint span, uint first_task, uint tasks,                  \
        global uint *tickets, uint capacity, global ulong *scratch, uint budget

#define FOR_OWN_VERTICES(i)                                                                        \
    for (uint task; next_task(tickets, tasks, &task);)                                             \
        for (uint i = (first_task + task) * span, end = min(i + span, size); i < end; i++)

// A vertex goes early if it adds few arcs for those that it removes, and has little below it.
SEARCHING kernel void rate(BOTH_WAYS, TASKS, global state_t *states) {
    search_t search = search_in(scratch, get_global_id(0), capacity);
    FOR_OWN_VERTICES (i) {
        const uint vertex = listed[i], outs = degree_of(out_offsets, vertex);
        const uint ins = degree_of(in_offsets, vertex), removed = DIRECTED ? ins + outs : outs;
        int priority = NEVER;
        if (max(ins, outs) <= MOST_ARCS) {
            const uint added = find_shortcuts(&search, OUT_ROWS, IN_ROWS, vertex, 0, 0, budget,
                                              (shortcuts_t){0, 0, 0, 0});
            priority = DEPTH_WEIGHT * states[vertex].depth + 1024 * added / max(removed, 1u);
        }
        states[vertex].priority = priority, states[vertex].is_rated = priority != NEVER;
    }
}

// The witnesses avoid every chosen vertex, so that two of those cannot rely on each other.
SEARCHING kernel void add_shortcuts(BOTH_WAYS, TASKS, global const state_t *states,
                                    global const uchar *is_chosen, global uint *cursor,
                                    global uint *ends, global uint *middles,
                                    global length_t *lengths) {
    search_t search = search_in(scratch, get_global_id(0), capacity);
    FOR_OWN_VERTICES (i)
        find_shortcuts(&search, OUT_ROWS, IN_ROWS, listed[i], states[listed[i]].name, is_chosen,
                       budget, (shortcuts_t){cursor, ends, middles, lengths});
}

INLINE void begin(uint vertex, global state_t *states) {
    states[vertex] = (state_t){vertex, 0, NEVER, false};
}
#include "clgraph/for_each.cl"

INLINE bool is_unrated(uint vertex, global const state_t *states) {
    return !states[vertex].is_rated;
}
#include "clgraph/filter.cl"

INLINE ulong standing(global const state_t *states, uint vertex) {
    return upsample((uint)states[vertex].priority, states[vertex].name * 0x9E3779B1u);
}

INLINE bool leads_row(global const arc_t *offsets, global const uint *targets,
                      global const state_t *states, uint vertex) {
    for (size_t arc = offsets[vertex]; arc < offsets[vertex + 1]; arc++)
        if (standing(states, targets[arc]) < standing(states, vertex))
            return false;
    return true;
}

// `most_shortcuts` gets how many a chosen vertex could need.
INLINE bool choose(uint vertex, global const arc_t *out_offsets, global const uint *out_targets,
                   global const arc_t *in_offsets, global const uint *in_targets,
                   global const state_t *states, global uchar *is_chosen, global uchar *is_kept,
                   global uint *most_shortcuts) {
    const bool chosen = states[vertex].priority != NEVER &&
                        leads_row(out_offsets, out_targets, states, vertex) &&
                        (!DIRECTED || leads_row(in_offsets, in_targets, states, vertex));
    is_chosen[vertex] = chosen, is_kept[vertex] = !chosen;
    const uint outs = chosen * degree_of(out_offsets, vertex);
    most_shortcuts[vertex] = DIRECTED ? outs * degree_of(in_offsets, vertex) : outs * outs / 2;
    return chosen;
}
#include "clgraph/filter.cl"

// A neighbour of a chosen vertex must be rated again. No two chosen vertices are neighbours.
INLINE void tell_neighbour(uint from, uint to, arc_t arc, global const uchar *is_chosen,
                           global state_t *states, global uchar *is_leaving) {
    is_leaving[arc] = is_chosen[from];
    if (is_chosen[from] && to != from) {
        atomic_max(&states[to].depth, states[from].depth + 1);
        states[to].is_rated = false; // harmless race: same-value
    }
}
#include "clgraph/for_each_edge.cl"

INLINE void flag_kept(uint from, uint to, arc_t arc, global const uchar *is_chosen,
                      global uchar *flags) {
    flags[arc] = !(is_chosen[from] | is_chosen[to]) & (DIRECTED ? from != to : from < to);
}
#include "clgraph/for_each_edge.cl"

INLINE void list_kept(uint from, uint to, arc_t arc, global const uint *kept_before,
                      global const uint *old_middles, global const length_t *old_lengths,
                      global uint *ends, global uint *middles, global length_t *lengths) {
    const size_t place = kept_before[arc];
    if (kept_before[arc + 1] == place)
        return;
    ends[2 * place] = from, ends[2 * place + 1] = to;
    middles[place] = old_middles[arc], lengths[place] = old_lengths[arc];
}
#include "clgraph/for_each_edge.cl"

INLINE void look_up(uint i, global const uint *table, global const uint *keys,
                    global uint *values) {
    values[i] = table[keys[i]];
}
#include "clgraph/for_each.cl"
