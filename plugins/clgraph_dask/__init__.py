"""Everything that knows about Dask: reaching a cluster, and running work on one.

Nothing of Dask is imported until a cluster is used.
"""

from collections.abc import Iterator

from clgraph import Result
from clgraph.plugin import ClusterBackend, ClusterMethod, ClusterRun, hookimpl
from clgraph_dask.compare import Comparer
from clgraph_dask.connection import connected, require_dask

__all__: list[str] = []


def _all_pairs(request: ClusterRun) -> Result:
    from clgraph_dask.all_pairs import run

    return run(request)


def _betweenness(request: ClusterRun) -> Result:
    from clgraph_dask.betweenness import run

    return run(request)


@hookimpl
def clgraph_cluster_methods() -> Iterator[ClusterMethod]:
    yield ClusterMethod(algorithm="apsp", run=_all_pairs, requires=("zarr",))
    yield ClusterMethod(algorithm="betweenness", run=_betweenness)


@hookimpl
def clgraph_cluster_backends() -> Iterator[ClusterBackend]:
    yield ClusterBackend(require=require_dask, connect=connected, comparer=Comparer)
