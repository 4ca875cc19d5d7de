from functools import partial
from pathlib import Path

from clgraph.plugin import Variant, hookimpl
from clgraph_pagerank import Gather, Setting, iterate


def gatherer(setting: Setting) -> Gather:
    """`iterate` does the rest of each step. It calls the result with the offers and the sums."""
    arcs, count = setting.arcs, setting.count
    program = setting.build(Path(__file__).with_name("kernel.cl"))
    return partial(
        program.gather, count, arcs.offsets, arcs.targets, setting.probabilities(), count
    )


@hookimpl
def clgraph_variants() -> list[Variant]:
    run = partial(iterate, gatherer=gatherer)
    return [Variant(algorithm="pagerank", name="my-name", summary="A plain pull.", run=run)]
