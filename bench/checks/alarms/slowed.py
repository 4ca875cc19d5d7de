"""A variant that searches twice. To stage a real slowdown, SEARCHES gives another number for the
workload that asks for parents, a comma, and one for the other workload."""

import os
from typing import Any

from clgraph import Result
from clgraph.plugin import Job, Variant, hookimpl
from clgraph_bfs.textbook.top_down import VARIANT


def _run(job: Job, graph: Any, options: Any) -> Result:
    searches = int(os.environ["SEARCHES"].split(",")[not options.parents])
    return [VARIANT.run(job, graph, options) for _ in range(searches)][-1]


@hookimpl
def clgraph_variants() -> Variant:
    summary = "Repeats top-down."
    return Variant(
        algorithm="bfs", name="repeated", summary=summary, run=_run, tunables=VARIANT.tunables
    )
