// The steps for wide levels. Bitsets stay in cache where the distances would not. Work is dealt out
// in chunks of words, and a word has one writer, so no step needs an atomic operation per edge.
#include "cpu_lists.cl"

#define CHUNK_WORDS 32
#define CHUNK_VERTICES (CHUNK_WORDS * 64)

#define FOR_EACH_BIT(bit, word)                                                                    \
    for (ulong rest_ = (word), bit; rest_ && (bit = lowest_bit(rest_), true); rest_ &= rest_ - 1)

#define VISITED (bitset(s, s->state->visited_side))
#define NEXT_VISITED (bitset(s, s->state->visited_side ^ 1))
#define FRONTIER (bitset(s, 2))
#define MARKS(core) (bitset(s, 3 + (core)))

typedef struct {
    uint first, end;
} words_t;

INLINE uint word_count(uint vertices) {
    return (vertices + 63) / 64;
}

INLINE global ulong *bitset(const search_t *s, size_t index) {
    return s->bitsets + index * word_count(s->count);
}

INLINE bool next_chunk(const search_t *s, uint size, words_t *chunk) {
    chunk->first = atomic_add(&s->state->tickets, size);
    chunk->end = min(chunk->first + size, word_count(s->count));
    return chunk->first < chunk->end;
}

INLINE ulong holds(global const ulong *set, uint vertex) {
    return (set[vertex / 64] >> (vertex % 64)) & 1;
}

INLINE void insert(global ulong *set, uint vertex) {
    set[vertex / 64] |= 1ul << (vertex % 64);
}

// The outcomes of 16 comparisons as bits.
INLINE ulong as_bits(int16 outcomes) {
    const int16 bits = outcomes & (int16)(1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096,
                                          8192, 16384, 32768);
    const int8 eight = bits.lo | bits.hi;
    const int4 four = eight.lo | eight.hi;
    const int2 two = four.lo | four.hi;
    return two.x | two.y;
}

// The vertices of one word whose row in `offsets` has more than `rank` edges.
INLINE ulong deeper_than(global const arc_t *offsets, uint count, size_t word, uint rank) {
    ulong mask = 0;
    size_t vertex = word * 64;
    for (; vertex + 16 <= min(word * 64 + 64, (size_t)count); vertex += 16) {
        const uint16 degrees =
            convert_uint16(vload16(0, offsets + vertex + 1) - vload16(0, offsets + vertex));
        mask |= as_bits(degrees > rank) << vertex % 64;
    }
    for (; vertex < min(word * 64 + 64, (size_t)count); vertex++)
        mask |= (ulong)(degree_of(offsets, vertex) > rank) << vertex % 64;
    return mask;
}

// deeper[word * (ranks + 1) + rank] holds the vertices with more than `rank` incoming edges.
DIVERGENT kernel void rank_masks(global const arc_t *offsets, uint count, uint ranks,
                                 global ulong *deeper) {
    const size_t word = get_global_id(0);
    for (uint rank = 0; rank <= ranks && word < word_count(count); rank++)
        deeper[word * (ranks + 1) + rank] = deeper_than(offsets, count, word, rank);
}

INLINE void fill_ints(global int *values, size_t first, size_t end, int value) {
    for (; first + 16 <= end; first += 16)
        vstore16((int16)value, 0, values + first);
    for (; first < end; first++)
        values[first] = value;
}

// The chunks are long, so that two cores seldom wait for the same fresh page.
INLINE void clear(const search_t *s) {
    const uint size = max(word_count(s->count) / (2 * (uint)get_global_size(0)), 256u);
    for (words_t chunk; next_chunk(s, size, &chunk);) {
        const size_t end = min(chunk.end * 64, s->count);
        fill_ints(s->distances, chunk.first * 64, end, UNREACHED);
        if (s->parents)
            fill_ints(s->parents, chunk.first * 64, end, NOBODY);
    }
}

INLINE void to_bitsets(const search_t *s) {
    global ulong *visited = VISITED, *frontier = FRONTIER;
    const int level = s->state->level;
    for (words_t chunk; next_chunk(s, 8 * CHUNK_WORDS, &chunk);) {
        for (size_t word = chunk.first; word < chunk.end; word++) {
            const size_t end = min(word * 64 + 64, (size_t)s->count);
            size_t vertex = word * 64;
            ulong reached = 0, last = 0;
            for (; vertex + 16 <= end; vertex += 16) {
                const int16 distances = vload16(0, s->distances + vertex);
                reached |= as_bits(distances >= 0) << vertex % 64;
                last |= as_bits(distances == level) << vertex % 64;
            }
            for (; vertex < end; vertex++) {
                reached |= (ulong)(s->distances[vertex] >= 0) << vertex % 64;
                last |= (ulong)(s->distances[vertex] == level) << vertex % 64;
            }
            visited[word] = reached, frontier[word] = last;
        }
        for (size_t core = 0; core < get_global_size(0); core++)
            for (uint word = chunk.first; word < chunk.end; word++)
                MARKS(core)[word] = 0;
    }
}

INLINE void to_lists(const search_t *s) {
    global const ulong *frontier = FRONTIER;
    output_t out = open_output(s);
    for (words_t chunk; next_chunk(s, 8 * CHUNK_WORDS, &chunk);)
        for (uint word = chunk.first; word < chunk.end; word++)
            FOR_EACH_BIT (bit, frontier[word])
                append(&out, word * 64 + bit);
    close_output(s, &out);
}

// Gives the vertices `found` in one word their distance, and returns how many they are.
INLINE uint label_word(global int *distances, size_t word, ulong found, int distance) {
    FOR_EACH_BIT (bit, found)
        distances[word * 64 + bit] = distance;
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

// The first half of a top-down step. Each core marks the frontier's neighbours in its own copy of
// the visited set, so an edge costs only one test.
INLINE void mark_neighbours(const search_t *s, uint *list) {
    global const ulong *visited = VISITED, *frontier = FRONTIER;
    global ulong *own = MARKS(get_global_id(0));
    for (uint word = 0; word < word_count(s->count); word++)
        own[word] |= visited[word];
    for (words_t chunk; next_chunk(s, CHUNK_WORDS, &chunk);) {
        uint size = 0;
        for (uint word = chunk.first; word < chunk.end; word++)
            FOR_EACH_BIT (bit, frontier[word])
                list[size++] = word * 64 + bit;
        for (uint i = 0; i < min(size, (uint)AHEAD); i++)
            PREFETCH(&s->targets[s->offsets[list[i]]]);

        for (uint i = 0; i < size; i++) {
            fetch_ahead(s->offsets, s->targets, list, i, size);
            global const uint *arc = s->targets + s->offsets[list[i]];
            global const uint *end = s->targets + s->offsets[list[i] + 1];
            for (; !s->parents && arc < end; arc++)
                insert(own, *arc);
            for (; arc < end; arc++) {
                if (!holds(own, *arc)) {
                    insert(own, *arc);
                    // Several cores may each store a parent here. All are in the frontier, so any
                    // of them may stay.
                    s->parents[*arc] = list[i];
                }
            }
        }
    }
}

// The second half of a top-down step. The next frontier is whatever any core marked and is not yet
// visited.
INLINE void settle_marks(const search_t *s) {
    global ulong *visited = VISITED, *frontier = FRONTIER;
    global list_t *tally = &lists_of(s->state)[next_list(s)];
    const int distance = s->state->level + 1;
    uint vertices = 0;
    ulong edges = 0;
    for (words_t chunk; next_chunk(s, 4 * CHUNK_WORDS, &chunk);) {
        for (uint word = chunk.first; word < chunk.end; word++) {
            ulong found = 0;
            for (size_t core = 0; core < get_global_size(0); core++)
                found |= MARKS(core)[word];
            found &= ~visited[word];
            frontier[word] = found;
            visited[word] |= found;
            vertices += label_word(s->distances, word, found, distance);
            FOR_EACH_BIT (bit, found)
                edges += degree_of(s->offsets, word * 64 + bit);
        }
    }
    tally->size += vertices, tally->edges += edges;
}

// Tries the hinted parents, which settle most vertices of a word, without branching on a test's
// outcome. Returns the vertices that they settle, and leaves in `waiting` those that have further
// incoming edges.
INLINE ulong try_hints(const search_t *s, global const ulong *visited, size_t word,
                       ulong *waiting) {
    ulong found = 0;
    for (uint rank = 0; rank < s->ranks && *waiting; rank++) {
        global const uint *hinted = &s->hints[(size_t)rank * s->count + word * 64];
        ulong hits = 0;
        FOR_EACH_BIT (bit, *waiting)
            hits |= holds(visited, hinted[bit]) << bit;
        if (s->parents)
            FOR_EACH_BIT (bit, hits)
                s->parents[word * 64 + bit] = hinted[bit];
        found |= hits;
        *waiting &= ~hits & s->deeper[word * (s->ranks + 1) + rank + 1];
    }
    return found;
}

// Bottom-up. A visited neighbour of an unvisited vertex can only be in the frontier, so `visited`
// is the one set to test. It stays as it is, and the other visited set gets the level's outcome.
INLINE void find_parents(const search_t *s, uint *list) {
    global const ulong *visited = VISITED;
    global ulong *next_visited = NEXT_VISITED, *frontier = FRONTIER;
    const int distance = s->state->level + 1;
    uint vertices = 0;
    for (words_t chunk; next_chunk(s, CHUNK_WORDS, &chunk);) {
        uint size = 0;
        for (size_t word = chunk.first; word < chunk.end; word++) {
            ulong waiting = ~visited[word];
            if (waiting)
                waiting &= s->ranks ? s->deeper[word * (s->ranks + 1)]
                                    : deeper_than(s->in_offsets, s->count, word, 0);
            frontier[word] = try_hints(s, visited, word, &waiting);
            FOR_EACH_BIT (bit, waiting)
                list[size++] = word * 64 + bit;
        }

        // The rest go through their edges.
        for (uint i = 0; i < size; i++) {
            fetch_ahead(s->in_offsets, s->in_sources, list, i, size);
            const uint vertex = list[i];
            const size_t end = s->in_offsets[vertex + 1];
            for (size_t arc = s->in_offsets[vertex]; arc < end; arc++) {
                if (holds(visited, s->in_sources[arc])) {
                    insert(frontier, vertex);
                    if (s->parents)
                        s->parents[vertex] = s->in_sources[arc];
                    break;
                }
            }
        }

        for (uint word = chunk.first; word < chunk.end; word++) {
            next_visited[word] = visited[word] | frontier[word];
            vertices += label_word(s->distances, word, frontier[word], distance);
        }
    }
    global list_t *tally = &lists_of(s->state)[next_list(s)];
    tally->size += vertices;
    tally->edges += (ulong)vertices * (s->offsets[s->count] / s->count + 1); // An estimate.
}
