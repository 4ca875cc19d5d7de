"""Every benchmark: each race's algorithm, inputs, peers and floors, and then the other checks.

The races of one page run in one process, and `bench/pages/NAME.md` has their figures.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from bench import graphs
from bench.graphs import undirected, with_fractions, with_weights
from bench.peers import Options, analytics, gap, routing, traversals
from bench.peers.gap import Command
from bench.racing import FIRST, FIRST_FIVE, WARM, Floor, Quality, Race
from clgraph import Graph
from clgraph_communities import modularity_of

REAL = (*graphs.REAL, *graphs.SMALL)
LARGE = tuple(graphs.REAL)
GENERATED = tuple(graphs.SYNTHETIC)
TINY = ("Facebook", "power grid")
ROADS = ("Moscow", "weighted road")

Cases = Callable[[Graph, int], list[Options]]


class Page(NamedTuple):
    title: str
    method: str
    races: Sequence[Race]


def from_sources(**options: Any) -> Cases:
    """Each repeat starts from another vertex that reaches much of the graph."""
    return lambda graph, repeats: [
        {"source": own, **options} for own in graphs.far_reaching(graph, repeats)
    ]


def once(choose: Callable[[Graph], Options]) -> Cases:
    return lambda graph, repeats: [choose(graph)] * repeats


def against_gap(warm_mean: float, worst: float, first_mean: float) -> list[Floor]:
    return [Floor(warm_mean, WARM, "mean"), Floor(worst, WARM), Floor(first_mean, FIRST, "mean")]


def each_warm(*ratios: float) -> list[Floor]:
    return [Floor(ratio, WARM, on=[name]) for name, ratio in zip(GENERATED, ratios, strict=True)]


_TO_TOLERANCE = ("-t", 1e-6, "-i", 1000)
_BFS: dict[str, Any] = {
    "peer": gap.peer(Command("bfs")),
    "options": from_sources(parents=True),
    "calls": (WARM, FIRST, FIRST_FIVE),
    "most_memory": 3,
}
_PAGERANK: dict[str, Any] = {
    "peer": gap.peer(Command("pr", _TO_TOLERANCE), Command("pr_spmv", _TO_TOLERANCE)),
    "most_memory": 4,
}
_SSSP: dict[str, Any] = {
    "peer": gap.peer(*(Command("sssp", ("-d", 2**power)) for power in range(13))),
    "options": from_sources(),
    "prepare": with_weights,
    "most_memory": 3,
}
_ON_REAL: dict[str, Any] = {"inputs": REAL, "repeats": 15, "on_every_device": True}
_ON_GENERATED: dict[str, Any] = {
    "inputs": GENERATED,
    "repeats": 5,
    "on_every_device": True,
    "headline": False,
}
_GAP = (
    "Both return BFS parents, PageRank scores to an L1 change of 1e-6, and SSSP distances for "
    "random weights from 1 to 255. GAP's best settings are in brackets. Memory counts the graph, "
    "every kept layout and one run's peak."
)
_MODULARITY = Quality(
    "modularity",
    modularity_of,
    "igraph",
    lambda name: 0.005 if name in ("social", "R-MAT 17") else 0.002,
)

PAGES = {
    "real": Page(
        "Against GAP on real graphs",
        _GAP,
        [
            Race("BFS", "bfs", floors=against_gap(2, 1.1, 1.1), **_BFS, **_ON_REAL),
            Race("PageRank", "pagerank", floors=against_gap(3, 1.6, 1.7), **_PAGERANK, **_ON_REAL),
            Race("SSSP", "sssp", floors=against_gap(1.6, 1.1, 1.2), **_SSSP, **_ON_REAL),
            Race(
                "weak components",
                "components",
                REAL,
                gap.peer(Command("cc")),
                against_gap(1.3, 1, 1.2),
                most_memory=3,
                repeats=15,
            ),
        ],
    ),
    "generated": Page(
        "Against GAP on generated graphs",
        _GAP,
        [
            Race("BFS", "bfs", floors=each_warm(1.5, 1.5, 1.3, 1, 1), **_BFS, **_ON_GENERATED),
            Race(
                "PageRank",
                "pagerank",
                floors=each_warm(1.5, 1.5, 1.3, 1.3, 1.5),
                **_PAGERANK,
                **_ON_GENERATED,
            ),
            Race("SSSP", "sssp", floors=each_warm(1, 1, 1, 1, 1), **_SSSP, **_ON_GENERATED),
        ],
    ),
    "libraries": Page(
        "BFS and PageRank against Python libraries",
        "BFS returns distances, and PageRank runs to an L1 change of 1e-6.",
        [
            Race(
                "BFS",
                "bfs",
                ["R-MAT", "uniform", "grid"],
                traversals.bfs,
                [
                    Floor(20, WARM, peer="SciPy", on=["R-MAT", "uniform"]),
                    Floor(1.3, WARM, peer="SciPy"),
                ],
                from_sources(),
                calls=[WARM],
                headline=False,
            ),
            Race(
                "PageRank",
                "pagerank",
                ["R-MAT", "uniform"],
                traversals.pagerank,
                [Floor(3, WARM, peer="SciPy"), Floor(1.5, peer="SciPy")],
                tolerance=1e-6,
                repeats=3,
                headline=False,
            ),
        ],
    ),
    "structure": Page(
        "Cores, strong components, triangles and clustering",
        "Triangles and clustering take each graph as undirected, and triangles are the total "
        "alone. Neither GAP nor clgraph has the vertices ordered by degree beforehand. igraph and "
        "NetworKit have no count of triangles, so they find them for a clustering coefficient. For "
        "core numbers the peers get the simple undirected graph ready made, while clgraph's first "
        "call on a directed one has to build it.",
        [
            Race("degrees", "degree", REAL, analytics.degrees),
            Race(
                "core numbers",
                "core-number",
                LARGE,
                analytics.cores,
                [
                    Floor(2, WARM, peer="igraph"),
                    Floor(2, peer="igraph", on=["road", "mesh", "social"]),
                ],
            ),
            Race(
                "strong components",
                "components",
                ["web", "small road", "directed R-MAT 20"],
                analytics.strong_components,
                [Floor(1)],
                {"strong": True},
            ),
            Race(
                "triangles",
                "triangles",
                LARGE,
                analytics.triangles,
                [Floor(1)],
                {"per_vertex": False},
                undirected,
            ),
            Race(
                "triangles, generated",
                "triangles",
                ["R-MAT 20"],
                gap.peer(Command("tc")),
                [Floor(3)],
                {"per_vertex": False},
                undirected,
                repeats=1,
                verified=False,
                headline=False,
            ),
            Race(
                "clustering",
                "clustering",
                LARGE,
                analytics.clustering,
                [Floor(3)],
                prepare=undirected,
            ),
        ],
    ),
    "centralities": Page(
        "Centralities",
        "GAP takes one source at a time, so its time is the sum of four runs. For eigenvector and "
        "Katz centrality, SciPy makes as many products as clgraph took steps. For HITS it finds "
        "the first singular vectors.",
        [
            Race(
                "betweenness, exact",
                "betweenness",
                [*TINY, *(f"weighted {name}" for name in TINY)],
                analytics.betweenness,
                [Floor(6, on=TINY), Floor(3, on=[f"weighted {name}" for name in TINY])],
                {"weighted": True},
                calls=[FIRST],
                repeats=5,
            ),
            Race(
                "betweenness, four sources",
                "betweenness",
                LARGE,
                gap.peer(Command("bc")),
                [Floor(1.5)],
                once(lambda graph: {"sources": graphs.far_reaching(graph, 4)}),
                calls=[FIRST],
                repeats=5,
            ),
            Race(
                "closeness",
                "closeness",
                TINY,
                analytics.closeness,
                [Floor(20, peer="igraph", on=["Facebook"])],
            ),
            Race(
                "eigenvector",
                "eigenvector",
                ["social", "web", "Facebook"],
                traversals.sweeps,
                (),
                {"max_iter": 1000},
                undirected,
            ),
            Race(
                "Katz",
                "katz",
                ["social", "web", "Facebook"],
                traversals.sweeps,
                (),
                {"alpha": 1e-3},
                undirected,
            ),
            Race(
                "HITS",
                "hits",
                ["social", "web", "Facebook"],
                traversals.singular_vectors,
                (),
                {"max_iter": 1000},
                repeats=5,
            ),
        ],
    ),
    "edges": Page(
        "Spanning forests and similarity",
        "The forests have random float64 weights. NetworKit's `TriangleEdgeScore` only counts "
        "common neighbours. For the best matches, SciPy does only the sparse product, and picks "
        "none.",
        [
            Race(
                "spanning forest",
                "spanning-forest",
                REAL,
                analytics.forest,
                [Floor(4, over="mean")],
                prepare=with_fractions,
                answer=lambda result: result.total,
                verified=False,
            ),
            Race(
                "similarity of every edge",
                "similarity",
                REAL,
                analytics.triangle_scores,
                [Floor(3)],
                prepare=undirected,
            ),
            Race(
                "similarity, top 10",
                "similarity",
                ["social"],
                analytics.products,
                [Floor(5)],
                {"top_k": 10},
                repeats=3,
            ),
        ],
    ),
    "communities": Page(
        "Communities",
        "All take each graph as undirected. Leiden runs two iterations, igraph's on one core. "
        "Label propagation runs ten steps, in which NetworKit's updates labels in place and skips "
        "settled vertices, so its answer differs.",
        [
            Race(
                "Leiden",
                "leiden",
                [*REAL, "R-MAT 17"],
                analytics.leiden,
                [
                    Floor(6, over="mean", peer="igraph"),
                    Floor(3, peer="igraph"),
                    Floor(3, over="mean", peer="NetworKit"),
                ],
                lambda _, repeats: [{"seed": seed} for seed in range(repeats)],
                undirected,
                [FIRST],
                quality=_MODULARITY,
                repeats=3,
                verified=False,
            ),
            Race(
                "modularity",
                "modularity",
                LARGE,
                analytics.modularity,
                (),
                once(lambda graph: {"communities": np.arange(graph.num_vertices) // 500}),
                undirected,
                answer=lambda result: result.value,
            ),
            Race(
                "label propagation",
                "label-propagation",
                LARGE,
                analytics.propagation,
                (),
                {"iterations": 10},
                undirected,
                repeats=3,
                verified=False,
            ),
        ],
    ),
    "routes": Page(
        "Routes",
        "Each graph is the largest component, and the pairs are random. The table is 1,000 by "
        "1,000, and there are 10,000 pairs. RoutingKit builds and answers pairs on one thread, "
        "and fills the table on all cores with pinned targets. routingkit-cch orders the vertices "
        "by coordinates, which these files lack, so it gets the hops from far vertices. pandarm "
        "has no tables, so it gets every pair of one.",
        [
            Race(
                "route index",
                "route-index",
                ROADS,
                routing.builds,
                [Floor(1, peer="RoutingKit")],
                calls=[FIRST],
                repeats=2,
                verified=False,
            ),
            Race(
                "distance table",
                "apsp",
                ROADS,
                routing.tables,
                [Floor(3, WARM, peer="RoutingKit")],
                once(routing.table_options),
                calls=[WARM],
            ),
            Race(
                "routes",
                "routes",
                ROADS,
                routing.routes,
                [Floor(1, WARM, peer="RoutingKit")],
                once(routing.route_options),
                calls=[WARM],
                answer=lambda result: result.distances,
            ),
            Race(
                "isochrones",
                "isochrones",
                ROADS,
                traversals.isochrones,
                (),
                once(lambda graph: {"sources": graphs.random_vertices(graph, 200), "cutoff": 2500}),
                answer=lambda result: result.sizes,
            ),
        ],
    ),
    "distances": Page(
        "All pairs, and the min-plus product",
        "The dense work is in float32, and its floors are for a processor with AVX-512. They fall "
        "in proportion on narrower vectors.",
        [
            Race(
                "all pairs, hops",
                "apsp",
                ["normal:n=10000", "grid:rows=100"],
                traversals.rows_of_distances,
                [Floor(20, WARM, on=["normal:n=10000"]), Floor(3, WARM)],
                repeats=3,
            ),
            Race(
                "rows of distances",
                "apsp",
                ["weighted small road", "weighted road"],
                traversals.rows_of_distances,
                [Floor(3, WARM), Floor(6, WARM, peer="SciPy", on=["weighted road"])],
                once(
                    lambda graph: {
                        "sources": graphs.random_vertices(graph, 1024 if graph.directed else 64)
                    }
                ),
                repeats=3,
            ),
            Race(
                "all pairs, dense",
                "apsp",
                ["dense 2048"],
                traversals.floyd_warshall,
                [
                    Floor(50, peer="SciPy", in_vectors=True),
                    Floor(30, peer="rustworkx", in_vectors=True),
                ],
                calls=[FIRST],
                repeats=5,
            ),
            Race(
                "min-plus product",
                "minplus",
                ["matrices 4096"],
                traversals.minplus,
                [Floor(4, in_vectors=True)],
                calls=[FIRST],
                repeats=3,
            ),
        ],
    ),
    "sort": Page(
        "Sort",
        "The keys are random int32, with host arrays in and out.",
        [
            Race(
                "sort",
                "sort",
                ["2^22 keys", "2^25 keys"],
                traversals.sorts,
                [Floor(1.5), Floor(15, peer="NumPy, stable")],
                calls=[FIRST],
            ),
            Race(
                "sort with the order",
                "sort",
                ["2^22 keys", "2^25 keys"],
                traversals.sorts,
                [Floor(1.5), Floor(6, peer="NumPy, stable")],
                {"order": True},
                calls=[FIRST],
                repeats=3,
            ),
        ],
    ),
}

# Each check's module, which has a function `run(devices, targets)`.
CHECKS = {
    name: f"bench.checks.{name}"
    for name in (
        *("scaling", "operators", "counts", "growth", "dense", "sparse", "tables", "loading"),
        *("startup", "backend", "priority", "cluster", "alarms"),
    )
} | {"studies": "bench.studies"}
