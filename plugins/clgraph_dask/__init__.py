"""All-pairs shortest paths on a Dask cluster. Nothing of Dask is imported until one is used."""

from collections.abc import Iterator

from clgraph import Result
from clgraph.plugin import ClusterMethod, ClusterRun, hookimpl

__all__: list[str] = []


def _run(request: ClusterRun) -> Result:
    from clgraph_dask.all_pairs import run

    return run(request)


@hookimpl
def clgraph_cluster_methods() -> Iterator[ClusterMethod]:
    yield ClusterMethod(algorithm="apsp", run=_run, requires=("zarr",))
