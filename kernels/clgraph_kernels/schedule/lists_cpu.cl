// The frontiers and piles of the CPU shape, and how a step's work is dealt out.
//
// Each is a set that consists of one list per core and a bitset. A core adds to its own list with
// no atomic. In the next step it takes from that list first, so on a road map or a mesh it keeps to
// one stretch of the front, which stays in its cache. What does not fit in a list goes to the
// bitset, so the lists of all cores together need no more room than a few lists of all vertices.
// Taking from a set empties it.
#include "state.cl"

// A list has this much room beyond its capacity, for what one chunk adds, and to prefetch from.
#define OPS_SLACK (8 * OPS_CHUNK_SIZE + 48)
// A chunk of a bitset has this many words, and its vertices fit in the slack of a list.
#define OPS_CHUNK_WORDS 16
// A graph with fewer edges per vertex mostly writes what its steps read.
#define OPS_SPARSE_DEGREE 8

// A band is widened until each core has this much work in it. That wastes some work, which a graph
// that fits the cache does not repay.
#define OPS_BAND_WORK_ALONE 300
#define OPS_BAND_WORK_PER_CORE 3000
#define OPS_CACHED_BAND_WORK_PER_CORE 150
#define OPS_WORK_PER_SPLIT 4

#define OPS_FOR_EACH_BIT(bit, word)                                                                \
    for (ulong rest_ = (word), bit; rest_ && (bit = lowest_bit(rest_), true); rest_ &= rest_ - 1)

// Each core has these lists. Two of a kind take turns. The first four are those of the sets. A tag
// tells which key an entry of the frontier was listed with. traversal.py counts them too.
enum { OPS_FRONTIERS = 0, OPS_PILES = 2, OPS_SETS = 4, OPS_TAGS = 4, OPS_SCRATCH = 6 };

// The bitset of OPS_MASK comes after those of the sets.
#define OPS_WANTED OPS_SETS

// What one core has done since the last plan. It counts only if it has the state's stamp.
typedef struct __attribute__((aligned(4 * LINE_WORDS))) {
    ulong stamp, found, piled, followed;
    ulong looked_up, edges; // A sample of the found vertices, and their edges.
    ulong lowest;           // The least key that a split has left in the pile, for OPS_AS_KEY.
} ops_tally_t;

// The state is followed by a stretch per core for each set, one for a range, and a tally.
INLINE global crew_stretch_t *ops_stretches(const ops_run_t *run, uint set) {
    return (global crew_stretch_t *)(run->state + 1) + set * run->cores;
}

INLINE global ops_tally_t *ops_tallies(const ops_run_t *run) {
    return (global ops_tally_t *)ops_stretches(run, OPS_SETS + 1);
}

// The scratch lists come first, so that a traversal without keys needs no room for the others.
INLINE global uint *ops_list(const ops_run_t *run, uint list, uint core) {
    if (list == OPS_SCRATCH)
        return run->lists + core * OPS_SLACK;
    const size_t room = run->request.list_capacity + OPS_SLACK;
    return run->lists + run->cores * OPS_SLACK + (list * run->cores + core) * room;
}

INLINE void ops_clear_bitset(const ops_run_t *run, uint set) {
    if (!run->state->next.in_bits[set])
        return;
    global ulong *words = (global ulong *)ops_bitset(run, set);
    for (size_t word = 0; word < ops_word_count(run->request.count); word++)
        words[word] = 0;
    run->state->next.in_bits[set] = false;
}

INLINE void ops_empty_lists(const ops_run_t *run) {
    for (uint set = 0; set < OPS_SETS; set++) {
        crew_deal(ops_stretches(run, set), run->cores, 0);
        ops_clear_bitset(run, set);
    }
    run->state->pile_size = run->state->next.put_off = 0;
}

// A step and the steps that finish its work share a stamp.
INLINE void ops_set_step(const ops_run_t *run, ops_phase_t phase, uint entries, ulong edges) {
    global ops_state_t *state = run->state;
    state->phase = phase;
    state->entries = entries;
    state->work = entries + edges;
    state->stamp += phase != OPS_HUBS;
}

// The set that the current step takes from, or OPS_SETS if it goes through a range.
INLINE uint ops_taken_set(global const ops_state_t *state) {
    if (state->phase == OPS_SPLIT)
        return state->source == OPS_PILE ? OPS_PILES + (state->pile_side ^ 1) : OPS_SETS;
    const bool takes_frontier =
        state->phase == OPS_PUSH || state->phase == OPS_MARK || state->phase == OPS_EXPORT;
    return takes_frontier ? OPS_FRONTIERS + state->side : OPS_SETS;
}

// Deals out the planned step to `cores` cores. The range holds a set's words, or other entries.
INLINE void ops_deal_step(const ops_run_t *run, uint cores) {
    global ops_state_t *state = run->state;
    const uint set = ops_taken_set(state), words = ops_word_count(run->request.count);
    const uint most = state->phase == OPS_PUSH ? OPS_CHUNK_SIZE : 4 * OPS_CHUNK_SIZE;
    state->per_task = cores == 1 ? most : clamp(state->entries / (8 * cores), 1u, most);
    if (set == OPS_SETS) {
        const bool by_words = state->phase != OPS_SPLIT && state->phase != OPS_HUBS;
        crew_deal(ops_stretches(run, OPS_SETS), cores, by_words ? words : state->entries);
    } else if (state->next.in_bits[set] && state->phase != OPS_MARK) {
        crew_deal(ops_stretches(run, OPS_SETS), cores, words);
        state->next.in_bits[set] = false;
    }
}

INLINE bool ops_is_sparse(const ops_run_t *run) {
    return run->offsets[run->request.count] < (ulong)OPS_SPARSE_DEGREE * run->request.count;
}

// How many vertices the steps keep coming back to. An ordered run on a sparse graph stays near its
// pile, which a cache holds however large the graph is.
INLINE uint ops_vertices_in_use(const ops_run_t *run, bool ordered) {
    return ordered && ops_is_sparse(run) ? run->state->pile_size : run->request.count;
}

// How many cores the planned step repays.
INLINE uint ops_cores_for_step(const ops_run_t *run, bool ordered) {
    global ops_state_t *state = run->state;
    const uint count = ops_vertices_in_use(run, ordered), small = run->request.small_step;
    const bool sparse = ops_is_sparse(run);
    const bool pushing = state->phase == OPS_PUSH || state->phase == OPS_HUBS;
    // An entry that is only moved or set costs a fraction of what an edge does.
    const ulong work = pushing                     ? state->work
                       : state->phase == OPS_START ? state->work / 32
                                                   : state->work / 4;
    if (state->phase == OPS_PULL || (pushing && !sparse && !ordered))
        return crew_cores(&state->crew, count, work, small);
    const uint cores = crew_cores_for_writing(&state->crew, count, work, small);
    // Every write to a bitset is then an atomic on a line that the others write too.
    return state->phase == OPS_MARK && cores < CREW_FEWEST_COSTLY_CORES ? 1 : cores;
}

INLINE ulong ops_band_target(const ops_run_t *run) {
    const bool cached = run->request.count <= CREW_CACHED_VERTICES ||
                        crew_sharing_is_costly(&run->state->crew, ops_vertices_in_use(run, true));
    const ulong per_core = cached ? OPS_CACHED_BAND_WORK_PER_CORE : OPS_BAND_WORK_PER_CORE;
    return (ulong)OPS_WORK_PER_SPLIT * run->state->pile_size +
           (run->cores == 1 ? OPS_BAND_WORK_ALONE : run->cores * per_core);
}

// Where no found vertex was looked up, they are taken to be like those that were just expanded, or
// after a pull like all vertices.
INLINE ops_totals_t ops_take_totals(const ops_run_t *run, bool ordered) {
    global ops_state_t *state = run->state;
    ops_totals_t totals = {0, 0, 0};
    ulong looked_up = 0;
    for (uint core = 0; core < run->cores; core++) {
        global const ops_tally_t *tally = &ops_tallies(run)[core];
        if (tally->stamp != state->stamp)
            continue;
        totals.size += tally->found;
        totals.edges += tally->edges;
        totals.followed += tally->followed;
        looked_up += tally->looked_up;
        state->pile_size += tally->piled;
    }
    if (looked_up < totals.size) {
        const uint count = run->request.count;
        float degree = (float)run->offsets[count] / count;
        if (2 * OPS_CHUNK_SIZE * looked_up > totals.size)
            degree = (float)totals.edges / looked_up;
        else if (ordered && totals.followed)
            degree = (float)totals.followed / state->size;
        totals.edges = totals.size * (degree + 1);
    }
    return totals;
}

// A push is scattered if it has edges all over a graph that outgrows the cache. It then goes
// through its frontier in order, from the bitset, and tests the targets in a bitset too.
INLINE bool ops_is_scattered(const ops_run_t *run) {
    const ulong count = run->request.count;
    return count > CREW_CACHED_VERTICES && run->state->edges > count / 4 && !ops_is_sparse(run);
}

// Sets up the step that takes the frontier, once that is in the form which the step needs.
INLINE void ops_take_frontier(const ops_run_t *run) {
    global ops_state_t *state = run->state;
    const uint count = run->request.count, size = min(state->size, (ulong)count);
    if (state->stopping) {
        state->next.size = 0;
        ops_set_step(run, size && !state->overflowed ? OPS_EXPORT : OPS_DONE, size, 0);
    } else if (state->pulling) {
        ops_set_step(run, OPS_PULL, count, 0);
    } else if (state->scattered && state->phase != OPS_MASK) {
        ops_set_step(run, OPS_MASK, count, 0);
    } else {
        ops_set_step(run, OPS_PUSH, size, state->edges);
    }
}

// `tests` tells whether the operator is `traverse`.
INLINE void ops_begin_level(const ops_run_t *run, bool tests, bool pull) {
    global ops_state_t *state = run->state;
    const bool in_bitset = state->pulling;
    if (in_bitset && !pull) // A pull reads its frontier, but cannot empty it.
        ops_clear_bitset(run, OPS_FRONTIERS + (state->side ^ 1));
    state->pulling = pull;
    state->scattered = tests && !pull && !state->stopping && ops_is_scattered(run);
    // For `traverse`, the next frontier's edges only choose its direction and its cores. A sample
    // is enough where it will be large, or its vertices have few edges each.
    const bool thin = state->size > 256 && state->edges < OPS_SPARSE_DEGREE * state->size;
    state->lookup_gap = !tests ? 1 : thin ? 32 : min(state->edges / 16384 + 1, 64ul);
    const bool has_repeats = tests && state->stopping && state->size > run->request.count;
    if (!in_bitset && (pull || state->scattered || has_repeats))
        ops_set_step(run, OPS_MARK, min(state->size, (ulong)run->request.count), 0);
    else
        ops_take_frontier(run);
}

INLINE void ops_after_conversion(const ops_run_t *run) {
    global ops_state_t *state = run->state;
    if (state->phase == OPS_EXPORT) {
        state->size = state->next.size;
        state->side = 0;
        ops_set_step(run, OPS_DONE, 0, 0);
    } else {
        state->next.in_bits[OPS_FRONTIERS + state->side] = true;
        ops_take_frontier(run);
    }
}
