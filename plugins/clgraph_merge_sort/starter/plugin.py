from functools import partial
from pathlib import Path

from clgraph.plugin import Job, Variant, hookimpl
from clgraph_merge_sort import Runs, sort_with


def merge(job: Job, runs: Runs) -> None:
    """Sort signed integers. `sort_with` turns every other kind of sort into that."""
    program = job.build(Path(__file__).with_name("kernel.cl"), **runs.defines)
    for width in runs.widths(1):
        program.merge(runs.count, *runs.turn(), runs.count, width)


@hookimpl
def clgraph_variants() -> list[Variant]:
    run = partial(sort_with, method=merge)
    return [Variant(algorithm="sort", name="my-name", summary="A launch per pass.", run=run)]
