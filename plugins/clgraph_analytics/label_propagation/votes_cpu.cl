// The vertices with many voters, on a CPU. Each core has a table with a counter per label.
//
// The table is never cleared. Each vertex counts up from a base that is at least every earlier
// count, so a lower value means no votes. The base is kept after the last counter.
#include "clgraph/tickets.cl"
#include "votes.cl"

#define BATCH 512

// The votes for one likely winner are counted in a register. The others wait in a list, and need
// no counting if they are fewer.
typedef struct {
    uint favourite, favourable, waiting, base;
    ulong best;
} ballot_t;

INLINE void count_waiting(ballot_t *ballot, const uint *others, global uint *table) {
#pragma nounroll
    for (size_t i = 0; i < ballot->waiting; i++) {
        const uint label = others[i], votes = max(table[label], ballot->base) + 1;
        table[label] = votes;
        ballot->best = max(ballot->best, standing(votes, label));
    }
    ballot->waiting = 0;
}

INLINE void collect_row(ballot_t *ballot, uint *others, global uint *table, global const uint *row,
                        uint size, uint vertex, global const uint *labels) {
    for (size_t i = 0; i < size;) {
        size_t waiting = ballot->waiting;
#pragma nounroll
        for (const size_t stop = min(i + BATCH, (size_t)size); i < stop; i++) {
            if (row[i] == vertex)
                continue;
            const uint label = others[waiting] = labels[row[i]];
            waiting += label != ballot->favourite, ballot->favourable += label == ballot->favourite;
        }
        ballot->waiting = waiting;
        if (waiting >= BATCH)
            count_waiting(ballot, others, table);
    }
}

// Task t has the vertices of `busy` from firsts[t] up to firsts[t + 1].
SERIAL kernel void count_many(GRAPH_PARAMETERS, global uint *new_labels, uint count,
                              global const uint *busy, global const uint *firsts, uint tasks,
                              global uint *tickets, global uint *tables) {
    global uint *table = tables + get_global_id(0) * (count + 1);
    uint base = table[count], others[2 * BATCH];
    for (uint task; next_task(tickets, tasks, &task);) {
        for (uint i = firsts[task]; i < firsts[task + 1]; i++) {
            const uint vertex = busy[i];
            const voters_t voters = voters_of(offsets, targets, in_offsets, sources, vertex);
            if (base > HIGHEST_COUNT - voters.size) {
                for (size_t label = 0; label < count; label++)
                    table[label] = 0;
                base = 0;
            }
            ballot_t ballot = {vote(&voters, labels, voters.size / 2), 0, 0, base,
                               standing(base, NO_LABEL)};
            collect_row(&ballot, others, table, voters.out, voters.out_size, vertex, labels);
            if (DIRECTED)
                collect_row(&ballot, others, table, voters.in, voters.size - voters.out_size,
                            vertex, labels);
            if ((ballot.best >> 32) - base + ballot.waiting >= ballot.favourable)
                count_waiting(&ballot, others, table);
            new_labels[vertex] =
                ~(uint)max(ballot.best, standing(base + ballot.favourable, ballot.favourite));
            base = ballot.best >> 32;
        }
    }
    table[count] = base;
}
