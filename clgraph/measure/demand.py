"""Asking an algorithm for the least work that a run needed."""

from collections.abc import Mapping
from typing import Any

from clgraph.engine.execution import execute
from clgraph.engine.model import Demand
from clgraph.engine.planning import plan
from clgraph.engine.registry import registry


def demand_of_run(name: str, data: Any, settings: Mapping[str, Any]) -> Demand:
    """Run an algorithm with these keywords of `clgraph.run`, and return its `demand`. One that
    declares none demands nothing."""
    if (demand := registry().algorithm(name).demand) is None:
        return Demand()
    planned = plan(name, data, settings)
    return demand(planned.data, planned.options, execute(planned, verify=False))
