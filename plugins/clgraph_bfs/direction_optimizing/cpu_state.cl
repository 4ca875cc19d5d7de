// What the steps of the CPU shape share. A step expands the frontier at `level`.
//
// The distances are always up to date. The frontier is also held in each core's lists, or in
// bitsets, whichever the last step wrote.
#include "clgraph/bitset.cl"
#include "clgraph/csr.cl"
#include "clgraph/schedule.cl"

#define UNREACHED (-1)
#define NOBODY (-1)

typedef enum { CLEAR, EXPAND, TO_BITSETS, TO_LISTS, MARK, SETTLE, BOTTOM_UP } step_t;

// One core's part of the frontier. There is one for the current level and one for the next.
typedef struct {
    ulong edges;
    uint size;  // It counts on past the capacity, and the list is then of no use.
    uint taken; // The entries that have been handed out.
    uint padding[LINE_WORDS - 4];
} list_t;

typedef struct {
    arc_t first, end;
} row_t;

typedef struct {
    crew_t crew;
    uint tickets;
    uint padding[LINE_WORDS - 1];
    union {
        struct {
            step_t step;
            int level;
            uint side;         // Which of each core's two lists is the frontier.
            uint visited_side; // Which of the two bitsets is the visited set.
            uint chunk;        // Entries of a list per task.
            uint vertices, unvisited;
            bool listed, in_bitsets, growing, going_up, went_up;
            ulong edges, unexplored, spent;
            ulong listed_edges; // Those that were followed from lists.
            ulong missed_edges; // Those of levels that bottom-up would clearly have done better.
        };
        uint line[LINE_WORDS];
    };
} state_t;

// Two lists per core follow the state in its buffer.
INLINE global list_t *lists_of(global state_t *state) {
    return (global list_t *)(state + 1);
}

// The kernel's arguments. Those that may be null are marked.
typedef struct {
    uint count;
    global const arc_t *offsets;
    global const uint *targets;
    global const uint *slots;       // Null unless SLOTS.
    global const arc_t *in_offsets; // This and the next are null if the search cannot go bottom-up.
    global const uint *in_sources;
    global const uint *hints; // This and the next are null if `ranks` is 0.
    global const ulong *deeper;
    uint ranks;
    global int *distances;
    global int *parents; // Null unless they were asked for.
    global state_t *state;
    global ulong *bitsets; // Two visited sets, the frontier, and each core's marks.
    uint capacity;         // A list has room for this many entries, and 2 * AHEAD spare ones.
    global uint *entries;
    global row_t *rows;
} search_t;

INLINE uint list_index(uint side, uint core) {
    return 2 * core + side;
}

INLINE size_t list_start(const search_t *s, uint index) {
    return (size_t)index * (s->capacity + 2 * AHEAD);
}

// The list to which this core adds what it finds.
INLINE uint next_list(const search_t *s) {
    return list_index(s->state->side ^ 1, get_global_id(0));
}
