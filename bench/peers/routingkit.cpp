// What routingkit.py asks of RoutingKit, which has no Python interface for its hierarchies.
#include <routingkit/contraction_hierarchy.h>

#include <thread>

using RoutingKit::ContractionHierarchy;
using RoutingKit::ContractionHierarchyQuery;
using Numbers = std::vector<unsigned>;

// Each thread's query is made beforehand, since that takes time in proportion to the graph.
struct Peer {
    ContractionHierarchy hierarchy;
    std::vector<ContractionHierarchyQuery> queries;
};

extern "C" Peer *build(unsigned count, unsigned arcs, const unsigned *tails, const unsigned *heads,
                       const unsigned *weights, unsigned threads) {
    auto *peer = new Peer{ContractionHierarchy::build(count, Numbers(tails, tails + arcs),
                                                      Numbers(heads, heads + arcs),
                                                      Numbers(weights, weights + arcs))};
    for (unsigned thread = 0; thread < threads; thread++)
        peer->queries.emplace_back(peer->hierarchy);
    return peer;
}

extern "C" void routes(Peer *peer, unsigned size, const unsigned *pairs, unsigned *distances) {
    for (unsigned i = 0; i < size; i++) {
        auto &query = peer->queries[0].reset().add_source(pairs[2 * i]);
        distances[i] = query.add_target(pairs[2 * i + 1]).run().get_distance();
    }
}

extern "C" void table(Peer *peer, unsigned size, const unsigned *sources, const unsigned *targets,
                      unsigned *distances) {
    std::vector<std::thread> threads;
    for (size_t first = 0; first < peer->queries.size(); first++) {
        threads.emplace_back([=] {
            auto &query = peer->queries[first].reset().pin_targets(Numbers(targets, targets + size));
            for (size_t row = first; row < size; row += peer->queries.size()) {
                query.reset_source().add_source(sources[row]).run_to_pinned_targets();
                query.get_distances_to_targets(distances + row * size);
            }
        });
    }
    for (auto &thread : threads)
        thread.join();
}
