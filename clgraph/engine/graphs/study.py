"""`clgraph.analyze` and `clgraph.info`: many measures of one graph, in one table."""

import re
import warnings
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from clgraph.arrays import Array
from clgraph.engine.execution import run
from clgraph.engine.graphs.components import described, largest_component
from clgraph.engine.graphs.input import GRAPH, GraphLike
from clgraph.engine.options import FLAG, Option, declared
from clgraph.engine.planning import accepted
from clgraph.engine.registry import registry
from clgraph.engine.result import Result
from clgraph.errors import ClgraphError, ClgraphWarning, InputError
from clgraph.graph.graph import Graph
from clgraph.graph.rows import distinct_names
from clgraph.io.results.writers import as_frame
from clgraph.runtime.drivers.selection import select_device
from clgraph.text import unknown


@dataclass
class Measure:
    """An algorithm with some of its options, as in `betweenness:samples=256,seed=3`."""

    name: str
    texts: dict[str, str] = field(default_factory=dict)

    @property
    def options(self) -> dict[str, Option]:
        return declared(registry().algorithm(self.name).options)

    def __str__(self) -> str:
        settings = ",".join(f"{name}={text}" for name, text in self.texts.items())
        return self.name + f":{settings}" * bool(settings)

    def settings(self, graph: Graph) -> dict[str, Any]:
        own = self.options
        return {
            name: own[name].parse([text] if own[name].converter.repeatable else text, graph)
            for name, text in self.texts.items()
        }


@dataclass
class Study:
    """Holds what came of some measures."""

    graph: Graph
    table: Any
    results: dict[str, Result]
    failures: dict[str, str]
    """Why a measure has no column, or one that is less than was asked for."""


def parse_measures(texts: str | Sequence[str]) -> list[Measure]:
    """Read names with their options. After a comma comes the next measure, unless it is an option
    of the one before."""
    measures: list[Measure] = []
    for text in [texts] if isinstance(texts, str) else texts:
        if not isinstance(text, str):
            raise InputError(f"a measure is text, such as 'degree:direction=in', and not {text!r}")
        current = None
        for mark, part in re.findall(r"(^|[,:])\s*([^,:]*[^,:\s])", text):
            name, has_value, value = (own.strip() for own in part.partition("="))
            key = name.replace("-", "_")
            if current is None or not (mark == ":" or has_value or _is_a_switch(current, key)):
                measures.append(current := Measure(_graph_algorithm(part.replace("_", "-"))))
            elif key not in current.options:
                raise InputError(f"{current.name}: {unknown('option', key, current.options)}")
            elif not (has_value or _is_a_switch(current, key)):
                raise InputError(f"{current.name}: {key} needs a value, as in {key}=VALUE")
            else:
                current.texts[key] = value if has_value else "true"
    if not measures:
        raise InputError("name at least one measure; `clgraph plugins` lists the algorithms")
    return list({str(measure): measure for measure in measures}.values())


def titles(measures: list[Measure]) -> list[str]:
    """Return the name of each measure's column."""
    repeats = Counter(measure.name for measure in measures)
    return [str(measure) if repeats[measure.name] > 1 else measure.name for measure in measures]


def study(graph: Graph, measures: list[Measure], settings: Mapping[str, Any]) -> Study:
    """Run each measure. One that fails does not stop the others."""
    select_device(settings.get("device", "auto"))
    columns, results, failures = dict[str, Array](), dict[str, Result](), dict[str, str]()
    for measure, title in zip(measures, titles(measures), strict=True):
        try:
            result = run(measure.name, graph, **settings, **measure.settings(graph))
            columns |= _vertex_columns(title, result, graph)
        except Exception as error:  # A plugin's own fault must not cost the other measures.
            known = isinstance(error, ClgraphError)
            failures[title] = str(error) if known else f"{type(error).__name__}: {error}"
            continue
        results[title] = result
        if result.shortfall:
            failures[title] = result.shortfall
    table = graph.vertex_table()
    table.columns = distinct_names(table.columns, ["vertex", *columns])
    for name, column in as_frame(columns).items():
        table[name] = column.array
    return Study(graph, table, results, failures)


def analyze(
    graph: GraphLike,
    measures: str | Sequence[str],
    *,
    largest_component: bool = False,
    **settings: Any,
) -> Any:
    """Return a DataFrame, indexed by label, with the vertices' attributes and each measure.

    A measure is any algorithm that gives a value per vertex, with any options, as in
    "betweenness:samples=256". Its column has its name. `weight` and `directed` say how to convert
    the graph, and other `settings`, such as `device` and `verify`, go to each `clgraph.run`.

    A measure that fails is a warning. It has no column, and `attrs["failures"]` says why.
    """
    chosen = parse_measures(measures)
    found = study(_prepared(graph, settings, largest_component), chosen, settings)
    for title in (title for title in found.failures if title not in found.results):
        warnings.warn(f"{title} failed: {found.failures[title]}", ClgraphWarning, stacklevel=2)
    found.table.attrs["failures"] = found.failures
    return found.table


def info(graph: GraphLike, **keywords: Any) -> dict[str, Any]:
    """Return what `clgraph info` shows: counts, density, reciprocity, components and degrees.

    `weight` and `directed` say how to convert the graph, as for `clgraph.run`.
    """
    return described(GRAPH.convert(graph, **keywords))


def _prepared(data: GraphLike, settings: dict[str, Any], largest: bool) -> Graph:
    keywords = {name: settings.pop(name) for name in GRAPH.keywords if name in settings}
    graph: Graph = accepted(GRAPH, data, keywords, bool(settings.get("verify")))
    return GRAPH.accept(largest_component(graph)) if largest else graph


def _graph_algorithm(name: str) -> str:
    if registry().algorithm(name).input.name != GRAPH.name:
        raise InputError(f"{name} does not take a graph, so it cannot be a measure")
    return name


def _is_a_switch(measure: Measure, name: str) -> bool:
    return name in measure.options and measure.options[name].converter is FLAG


def _vertex_columns(title: str, result: Result, graph: Graph) -> dict[str, Array]:
    """The first column gets the measure's name, and any others have it before their own."""
    try:
        columns = dict(next(result.batches()))
    except NotImplementedError:
        columns = {}
    labels = columns.pop("vertex", None)
    if labels is None or not columns or len(labels) != graph.num_vertices:
        raise InputError("it does not give one value for each vertex; use `clgraph run` for it")
    if labels is not graph.vertices:
        order = graph._labels.positions(labels).argsort()
        columns = {name: column[order] for name, column in columns.items()}
    first = next(iter(columns))
    return {title if name == first else f"{title}_{name}": own for name, own in columns.items()}
