// One work-item a core. `visited` and `frontier` are bitsets, which stay in cache where an array of
// distances would not. Work is dealt out in chunks of words, and a word has one writer.
#include "clgraph/tickets.cl"
#include "steps.cl"

#define CHUNK_WORDS 32
#define CHUNK_VERTICES (CHUNK_WORDS * 64)
#define BATCH_LEVELS 256
// A run of small levels ends after this many edges, so that the host can be interrupted.
#define EDGE_BUDGET (1u << 24)

#define FOR_EACH_BIT(bit, word)                                                                    \
    for (ulong rest_ = (word), bit; rest_ && (bit = lowest_bit(rest_), true); rest_ &= rest_ - 1)

typedef struct {
    uint first, end;
} words_t;

INLINE uint word_count(uint vertices) {
    return (vertices + 63) / 64;
}

INLINE bool next_chunk(global uint *tally, uint vertices, words_t *chunk) {
    const uint words = word_count(vertices);
    uint task;
    const bool any_left =
        next_task(&tally[SHAPE_COUNTER], (words + CHUNK_WORDS - 1) / CHUNK_WORDS, &task);
    chunk->first = task * CHUNK_WORDS;
    chunk->end = min(chunk->first + CHUNK_WORDS, words);
    return any_left;
}

INLINE ulong holds(global const ulong *set, uint vertex) {
    return (set[vertex / 64] >> (vertex % 64)) & 1;
}

INLINE void insert(global ulong *set, uint vertex) {
    set[vertex / 64] |= 1ul << (vertex % 64);
}

INLINE void fill_ints(global int *values, size_t first, size_t end, int value) {
    for (; first + 16 <= end; first += 16)
        vstore16((int16)value, 0, values + first);
    for (; first < end; first++)
        values[first] = value;
}

// Gives the vertices `found` in one word their distance, and returns how many they are.
INLINE uint label_word(uint word, ulong found, STEP_PARAMETERS) {
    FOR_EACH_BIT (bit, found)
        distances[word * 64ul + bit] = level + 1;
    if (word == (uint)target / 64 && (found >> (target & 63)) & 1)
        tally[TARGET_FOUND] = 1;
    return popcount(found);
}

// Fetches the edges of a vertex further down the list, and the offsets of one further still.
INLINE void fetch_ahead(global const arc_t *offsets, global const uint *neighbours,
                        const uint *list, uint at, uint size) {
    PREFETCH(&offsets[list[min(at + 2 * AHEAD, size - 1)]]);
    global const uint *edges = &neighbours[offsets[list[min(at + AHEAD, size - 1)]]];
    PREFETCH(edges);
    PREFETCH(edges + 16);
}

SERIAL kernel void clear(uint count, global ulong *visited, global ulong *frontier,
                         global ulong *marks, STEP_PARAMETERS) {
    for (words_t chunk; next_chunk(tally, count, &chunk);) {
        for (uint word = chunk.first; word < chunk.end; word++)
            visited[word] = frontier[word] = 0;
        for (size_t worker = 0; worker < get_global_size(0); worker++)
            for (uint word = chunk.first; word < chunk.end; word++)
                marks[worker * word_count(count) + word] = 0;
        const size_t end = min(chunk.end * 64, count);
        fill_ints(distances, chunk.first * 64, end, UNREACHED);
        if (parents)
            fill_ints(parents, chunk.first * 64, end, NOBODY);
    }
}

SERIAL kernel void seed(global const uint *sources, uint size, global ulong *visited,
                        global ulong *frontier, global int *distances) {
    for (uint i = 0; i < size; i++) {
        insert(visited, sources[i]);
        insert(frontier, sources[i]);
        distances[sources[i]] = 0;
    }
}

typedef struct {
    arc_t first, end;
} row_t;

// Appends the unvisited neighbours of queue[head] up to queue[tail], and returns the new tail.
INLINE size_t expand_level(global const uint *targets, global ulong *visited, global uint *queue,
                           global uint *origins, global const row_t *rows, size_t head,
                           size_t tail) {
    for (const size_t end = tail; head < end; head++, rows++) {
        PREFETCH(&targets[rows[AHEAD].first]);
        global const uint *arc = targets + rows->first, *last = targets + rows->end;
#pragma nounroll
        for (; arc < last; arc++) {
            const size_t neighbour = *arc;
            const ulong word = visited[neighbour / 64], bit = 1ul << (neighbour % 64);
            if (!(word & bit)) {
                visited[neighbour / 64] = word | bit;
                if (origins)
                    origins[tail] = queue[head];
                queue[tail++] = neighbour;
            }
        }
    }
    return tail;
}

// A queue search on one core, while a level has at most `limit` edges: sharing such a level would
// cost more than it saves. `rows` has room for `limit` + AHEAD vertices. `queue`, and `origins`
// for the parents, have room for 2 * `limit` + BATCH_VERTICES.
//
// On a mesh or a road map each vertex of a level lies on another page, so address translation sets
// the pace. Hence each pass reads one large array, and labels are written a batch at a time.
SERIAL kernel void small_levels(global const arc_t *offsets, global const uint *targets, uint count,
                                global ulong *visited, global ulong *frontier, global uint *queue,
                                global uint *origins, global row_t *rows, uint limit,
                                int last_level, STEP_PARAMETERS) {
    size_t head = 0, tail = 0;
    for (uint word = 0; word < word_count(count); word++) {
        if (frontier[word]) {
            FOR_EACH_BIT (bit, frontier[word])
                queue[tail++] = word * 64 + bit;
            frontier[word] = 0;
        }
    }

    const int first_level = level;
    uint added = 0, spent = 0;
    ulong edges;
    bool found, going = true;
    while (going) {
        uint ends[BATCH_LEVELS + 1], levels = 0;
        ends[0] = tail;
        while (levels < BATCH_LEVELS && head < BATCH_VERTICES) {
            edges = 0;
            for (size_t i = head; i < tail; i++) {
                global const arc_t *row = offsets + queue[i];
                rows[i - head] = (row_t){row[0], row[1]};
                edges += row[1] - row[0];
            }
            found = target != NOBODY && holds(visited, target);
            going = head < tail && edges <= limit && level < last_level && !found &&
                    spent < EDGE_BUDGET;
            if (!going)
                break;
            // Two calls, so that each is compiled without the other's test.
            tail = parents ? expand_level(targets, visited, queue, origins, rows, head, tail)
                           : expand_level(targets, visited, queue, 0, rows, head, tail);
            head = ends[levels++];
            ends[levels] = tail;
            level++, spent += edges;
        }

        for (uint step = 1; step <= levels; step++)
            for (size_t i = ends[step - 1]; i < ends[step]; i++)
                distances[queue[i]] = level - levels + step;
        if (parents)
            for (size_t i = ends[0]; i < tail; i++)
                parents[queue[i]] = origins[i];
        added += tail - ends[0];
        for (size_t i = head; i < tail; i++)
            queue[i - head] = queue[i];
        tail -= head, head = 0;
    }

    for (size_t i = 0; i < tail; i++)
        insert(frontier, queue[i]);
    tally[TARGET_FOUND] = found;
    report_small_levels(tally, tail, edges, level - first_level, added, spent);
}

// Top-down, first half: each core marks the frontier's neighbours in a bitset of its own. Marks
// need no clearing between levels, since everything marked is visited by then.
SERIAL kernel void mark_neighbours(global const arc_t *offsets, global const uint *targets,
                                   uint count, global const ulong *visited,
                                   global const ulong *frontier, global ulong *marks,
                                   STEP_PARAMETERS) {
    global ulong *own = marks + get_global_id(0) * word_count(count);
    uint list[CHUNK_VERTICES];
    for (words_t chunk; next_chunk(tally, count, &chunk);) {
        uint size = 0;
        for (uint word = chunk.first; word < chunk.end; word++)
            FOR_EACH_BIT (bit, frontier[word])
                list[size++] = word * 64 + bit;
        for (uint i = 0; i < min(size, (uint)AHEAD); i++)
            PREFETCH(&targets[offsets[list[i]]]);

        for (uint i = 0; i < size; i++) {
            fetch_ahead(offsets, targets, list, i, size);
            const arc_t first = offsets[list[i]], end = offsets[list[i] + 1];
            if (!parents) {
                for (arc_t arc = first; arc < end; arc++)
                    insert(own, targets[arc]);
                continue;
            }
            for (arc_t arc = first; arc < end; arc++) {
                const uint neighbour = targets[arc];
                if (!(holds(visited, neighbour) | holds(own, neighbour))) {
                    insert(own, neighbour);
                    // Cores may each store one here. All are in the frontier, so any may stay.
                    parents[neighbour] = list[i]; // harmless race: any-frontier-parent
                }
            }
        }
    }
}

// Top-down, second half: what any core marked and is not yet visited is the next frontier.
SERIAL kernel void settle_marks(global const arc_t *offsets, uint count, global ulong *visited,
                                global ulong *frontier, global const ulong *marks,
                                STEP_PARAMETERS) {
    uint vertices = 0;
    ulong edges = 0;
    for (words_t chunk; next_chunk(tally, count, &chunk);) {
        for (uint word = chunk.first; word < chunk.end; word++) {
            ulong found = 0;
            for (size_t worker = 0; worker < get_global_size(0); worker++)
                found |= marks[worker * word_count(count) + word];
            found &= ~visited[word];
            frontier[word] = found;
            visited[word] |= found;
            vertices += label_word(word, found, STEP);
            FOR_EACH_BIT (bit, found)
                edges += degree_of(offsets, word * 64 + bit);
        }
    }
    atomic_add(&tally[NEXT_VERTICES], vertices);
    add_wide(&tally[NEXT_EDGES], edges);
}

// deeper[word * (ranks + 1) + rank] holds the vertices that have more than `rank` edges in.
kernel void rank_masks(global const arc_t *offsets, uint count, uint ranks, global ulong *deeper) {
    const size_t word = get_global_id(0);
    if (word >= word_count(count))
        return;
    for (uint rank = 0; rank <= ranks; rank++) {
        ulong mask = 0;
        for (uint vertex = word * 64; vertex < min((uint)word * 64 + 64, count); vertex++)
            mask |= (ulong)(degree_of(offsets, vertex) > rank) << (vertex % 64);
        deeper[word * (ranks + 1) + rank] = mask;
    }
}

// Bottom-up. A visited neighbour of an unvisited vertex can only be in the frontier, so `visited`
// is the one set to test. It stays as it is, and `next_visited` gets the level's outcome.
SERIAL kernel void find_parents(global const arc_t *offsets, global const uint *sources, uint count,
                                global const uint *hints, uint ranks, global const ulong *deeper,
                                global const ulong *visited, global ulong *next_visited,
                                global ulong *frontier, STEP_PARAMETERS) {
    uint list[CHUNK_VERTICES];
    uint vertices = 0;
    for (words_t chunk; next_chunk(tally, count, &chunk);) {
        // The hints settle most vertices, with no branch on the outcome of a test.
        uint size = 0;
        for (uint word = chunk.first; word < chunk.end; word++) {
            global const ulong *masks = &deeper[word * (ranks + 1)];
            ulong found = 0, waiting = masks[0] & ~visited[word];
            for (uint rank = 0; rank < ranks && waiting; rank++) {
                global const uint *hinted = &hints[(size_t)rank * count + word * 64];
                ulong hits = 0;
                FOR_EACH_BIT (bit, waiting)
                    hits |= holds(visited, hinted[bit]) << bit;
                if (parents)
                    FOR_EACH_BIT (bit, hits)
                        parents[word * 64ul + bit] = hinted[bit];
                found |= hits;
                waiting &= ~hits & masks[rank + 1];
            }
            frontier[word] = found;
            FOR_EACH_BIT (bit, waiting)
                list[size++] = word * 64 + bit;
        }

        // The rest go through their edges.
        for (uint i = 0; i < size; i++) {
            fetch_ahead(offsets, sources, list, i, size);
            const uint vertex = list[i];
            const arc_t end = offsets[vertex + 1];
            for (arc_t arc = offsets[vertex]; arc < end; arc++) {
                if (holds(visited, sources[arc])) {
                    insert(frontier, vertex);
                    if (parents)
                        parents[vertex] = sources[arc];
                    break;
                }
            }
        }

        for (uint word = chunk.first; word < chunk.end; word++) {
            next_visited[word] = visited[word] | frontier[word];
            vertices += label_word(word, frontier[word], STEP);
        }
    }
    atomic_add(&tally[NEXT_VERTICES], vertices);
}
