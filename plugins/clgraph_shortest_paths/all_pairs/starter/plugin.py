from functools import partial
from pathlib import Path

from clgraph.plugin import Array, Job, Variant, hookimpl
from clgraph_shortest_paths import ApspOptions, solve_dense


def close(job: Job, matrix: Array, options: ApspOptions) -> None:
    """Turn a square matrix of weights into distances, in place."""
    program = job.build(Path(__file__).with_name("kernel.cl"), **job.value_defines(matrix.dtype))
    with job.borrowed(matrix) as distances:
        for k in range(len(matrix)):
            program.relax(matrix.shape, distances, len(matrix), k)


@hookimpl
def clgraph_variants() -> list[Variant]:
    run = partial(solve_dense, close=close)
    return [Variant(algorithm="apsp", name="my-name", summary="A launch per pivot.", run=run)]
