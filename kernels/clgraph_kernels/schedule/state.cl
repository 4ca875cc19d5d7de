// The state of a traversal. Both shapes keep it on the device, and plan each step there, so that a
// small step needs no trip to the host.
#include "../append.cl"
#include "../operators.cl"
#include "../ops/rows.cl"
#include "../pieces.cl"
#include "../schedule.cl"
#include "keys.cl"

// The values of OPS_OPERATOR.
#define OPS_ADVANCE 1
#define OPS_ADVANCE_IN_ORDER 2
#define OPS_TRAVERSE 3
#define OPS_RELAX 4

typedef enum {
    OPS_DONE,
    OPS_START, // CPU shape: gives every vertex its first value.
    OPS_SPLIT, // Takes a list of vertices, and moves those whose turn has come to the frontier.
    OPS_PUSH,  // Follows the edges that leave the frontier.
    OPS_MARK,  // Puts the frontier into a bitset.
    OPS_MASK,  // CPU shape: puts the wanted vertices into a bitset, for a scattered push.
    OPS_PULL,  // Has each wanted vertex look for its neighbours in that bitset.
    OPS_HUBS,  // Takes the pieces of the hubs that a push or a pull has put off.
    OPS_EXPORT // CPU shape: gathers what is left of the frontier, for the host.
} ops_phase_t;

// What a split reads: the host's list, the pile, or every vertex.
typedef enum { OPS_GIVEN, OPS_PILE, OPS_EVERY } ops_source_t;

// A vertex with at least OPS_PIECE edges is a hub.
#ifdef SHAPE_CPU
#define OPS_PIECE 1024
#else
#define OPS_PIECE (4 * GROUP)
#endif

#define OPS_NOBODY UINT_MAX

// What the host asks for. It has the layout of _REQUEST in traversal.py.
typedef struct {
    ulong max_edges;
    uint count, given_size;
    uint only_source; // It stands for a given list of one vertex, unless it is OPS_NOBODY.
    uint until;       // The traversal ends once this vertex is not wanted.
    uint max_steps, small_step, stop_at_first, alpha, beta, hint_count;
    uint piece_capacity, list_capacity;
    float width;
    ushort weight_size;
    uchar starting, wide; // Whether it is the first launch, and one for a wide step on a GPU.
} ops_request_t;

// What the steps since the last plan have done.
typedef struct {
    ulong size, edges; // The next frontier. Its edges may be an estimate.
    ulong followed;    // The edges that were pushed along.
} ops_totals_t;

// The fields up to `lone_rounds` have the layout of _STATE in traversal.py.
typedef struct {
    ulong added, visited; // The vertices that all steps have added, and the edges that they took.
    ulong size, edges;    // The frontier.
    ulong missed_edges;   // Those of steps that would clearly have gained from pulling.
    ulong limit;          // This, `floor` and `base` hold keys, for OPS_AS_KEY.
    uint phase, steps, side, pulls;
    uint stamp; // It numbers the steps of all traversals, so that the marks need no clearing.
    uint overflowed;
    uint lone_rounds; // GPU shape: those that one work-group has run, and not a wide launch.

    uint entries, per_task, tasks, pieces; // The step's list, and how it is cut up.
    uchar source, pile_side, bits_side, has_floor, pulling, scattered, stopping;
    uint first_stamp, lookup_gap;
    ulong work, launch_work, explored;

    // A split takes the keys above `floor` and up to `limit`, and drops the lower ones. The limit
    // is `base` plus `width`. The widths are for OPS_AS_WIDTH.
    ulong floor, base, width, least_width, band_work, work_since_narrowing;
    uint pile_size, goals_met;

    // What a step writes is kept off the cache lines that it reads.
    struct __attribute__((aligned(4 * LINE_WORDS))) {
        uint size, pieces, edges[2], pile_size, lowest; // GPU shape.
        uint put_off;                                   // The pieces for OPS_HUBS.
        uint in_bits[4]; // CPU shape: whether a set's bitset is used.
    } next;
    crew_t crew;
} ops_state_t;

// The kernel's arguments. Where a pointer may be null, its comment says what that stands for.
typedef struct {
    ops_request_t request;
    global const arc_t *offsets, *in_offsets; // No incoming arcs: the traversal cannot pull.
    global const uint *targets, *in_sources;
    global const char *weights; // They are only prefetched, for the author's function.
    global const uint *hints;   // This and `deeper` are described in hints.cl.
    global const ulong *deeper;
    global const uint *given;  // All vertices.
    global const void *starts; // The given vertices all start with the key 0.
    global const uint *active; // The author has not asked to pull from this bitset.
    global uint *even, *odd;   // The frontiers, which take turns. The CPU shape exports to `even`.
    global uint *lists;        // The two piles, or in the CPU shape each core's lists.
    global uint *bitsets;
    global uint *marks; // A stamp per vertex for the frontier, and one for the pile. No repeats.
    global ops_piece_t *pieces;
    global ops_state_t *state;
    uint cores, core;
    uint step; // A copy of the current step's number, which the compiler can keep in a register.
    global uint *reached; // See relax.cl.
    // GPU shape: the work-group has a whole search to itself. It ends once its goals are settled.
    bool is_own_search;
    global const uint *goals; // It settles every vertex.
    uint goal_count;
} ops_run_t;

#define OPS_PARAMETERS                                                                             \
    ops_request_t request, global const arc_t *offsets, global const arc_t *in_offsets,            \
        global const uint *targets, global const uint *in_sources, global const char *weights,     \
        global const uint *hints, global const ulong *deeper, global const uint *given,            \
        global const void *starts, global const uint *active, global uint *even, global uint *odd, \
        global uint *lists, global uint *bitsets, global uint *marks, global ops_piece_t *pieces,  \
        global ops_state_t *state
#define OPS_RUN                                                                                    \
    {request,                                                                                      \
     offsets,                                                                                      \
     in_offsets,                                                                                   \
     targets,                                                                                      \
     in_sources,                                                                                   \
     weights,                                                                                      \
     hints,                                                                                        \
     deeper,                                                                                       \
     given,                                                                                        \
     starts,                                                                                       \
     active,                                                                                       \
     even,                                                                                         \
     odd,                                                                                          \
     lists,                                                                                        \
     bitsets,                                                                                      \
     marks,                                                                                        \
     pieces,                                                                                       \
     state,                                                                                        \
     get_global_size(0),                                                                           \
     get_global_id(0)}

// The 64-bit words of a bitset.
INLINE size_t ops_word_count(uint vertices) {
    return (vertices + 63) / 64;
}

INLINE global uint *ops_bitset(const ops_run_t *run, uint index) {
    return run->bitsets + index * 2 * ops_word_count(run->request.count);
}

INLINE global ops_piece_t *ops_pieces(const ops_run_t *run, uint side) {
    return run->pieces + (size_t)side * run->request.piece_capacity;
}

// The entry of the list that the host gave, or of that of every vertex.
INLINE uint ops_given_vertex(const ops_run_t *run, ops_source_t source, uint entry) {
    if (source == OPS_EVERY)
        return entry;
    if (run->request.only_source != OPS_NOBODY)
        return run->request.only_source;
    return run->given ? run->given[entry] : entry;
}

// Whether this is the vertex's first entry: in this step for NOW, and in this traversal for LATER.
INLINE bool ops_is_new(const ops_run_t *run, uint vertex, turn_t turn, bool alone) {
    const uint stamp = turn == NOW ? run->state->stamp : run->state->first_stamp;
    global uint *mark = run->marks + (turn == NOW ? 0 : (size_t)run->request.count) + vertex;
    if (!alone)
        return atomic_xchg(mark, stamp) != stamp;
    const uint before = *mark;
    *mark = stamp;
    return before != stamp;
}

// Reserves `size` places at the end of a list, and returns the first. If they do not fit, the
// traversal fails, and the caller must store nothing beyond the capacity.
INLINE uint ops_reserve(const ops_run_t *run, global uint *tail, uint size, uint capacity) {
    const uint first = size ? min(atomic_add(tail, size), capacity) : 0;
    if (size > capacity - first)
        atomic_or(&run->state->overflowed, 1);
    return first;
}

// Adds a hub's pieces to the list of one side, and returns how many of them it had room for.
INLINE uint ops_list_pieces(const ops_run_t *run, uint side, global uint *tail, uint hub,
                            uint degree) {
    const uint count = ops_piece_count(degree, OPS_PIECE), capacity = run->request.piece_capacity;
    const uint first = min(atomic_add(tail, count), capacity),
               listed = min(count, capacity - first);
    ops_write_pieces(ops_pieces(run, side) + first, hub, listed);
    return listed;
}

// Whether a pull has already tried this edge, as a hint.
INLINE bool ops_is_hint(const ops_run_t *run, uint from, uint to) {
    bool found = false;
#pragma nounroll
    for (size_t rank = 0; rank < run->request.hint_count; rank++)
        found |= run->hints[rank * run->request.count + to] == from;
    return found;
}
