"""All-pairs shortest paths on a Dask cluster. Nothing of Dask is imported until one is used."""

from collections.abc import Iterator
from typing import Any

from clgraph import Graph, Result
from clgraph.plugin import ClusterMethod, hookimpl

__all__: list[str] = []


def _run(cluster: Any, graph: Graph, settings: dict[str, Any]) -> Result:
    from clgraph_dask.all_pairs import run

    return run(cluster, graph, settings)


@hookimpl
def clgraph_cluster_methods() -> Iterator[ClusterMethod]:
    yield ClusterMethod(algorithm="apsp", run=_run)
