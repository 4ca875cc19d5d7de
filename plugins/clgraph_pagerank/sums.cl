// Sums that stay accurate in float32: runs of at most RUN terms are added plainly, and the runs
// with Kahan's compensation.
#include "clgraph/csr.cl"
#include "clgraph/value.cl"

#define RUN 64

typedef struct {
    value_t sum, lost;
} total_t;

INLINE total_t plus(total_t total, value_t term) {
    const value_t corrected = term - total.lost, sum = total.sum + corrected;
    return (total_t){sum, (sum - total.sum) - corrected};
}

// What one incoming arc contributes. `probabilities` is null unless WEIGHTED.
#if WEIGHTED
#define CONTRIBUTION(offer, arc) ((offer) * probabilities[arc])
#else
#define CONTRIBUTION(offer, arc) (offer)
#endif
