"""`clgraph info`, `analyze`, `convert` and `generate`: the commands on a graph itself."""

import json
import math
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from clgraph.cli.analyze import analyze
from clgraph.cli.display import Format, FormatOption, RawLabels, notice, print_fields, print_table
from clgraph.cli.flags import add_flags, parsed
from clgraph.engine.graphs.components import described
from clgraph.engine.graphs.input import Reading, load_with_format
from clgraph.engine.options import checked, declared
from clgraph.graph import generators
from clgraph.graph.graph import Graph
from clgraph.graph.notes import Guess
from clgraph.io.results.writers import json_ready
from clgraph.io.write import check_graph_destination, write_graph
from clgraph.text import counted, listed

_BAR = 30
Input = Annotated[
    str, typer.Argument(help="A graph file, - for standard input, or a generator spec.")
]
Output = Annotated[
    Path,
    typer.Argument(
        help=".clg, .parquet, .mtx, .graphml, .gexf, .csv, .tsv or .txt; maybe compressed."
    ),
]


def info(input: Input, format: FormatOption = Format.table, **flags: Any) -> None:
    """Show how a file was read, its counts and its degree distribution."""
    graph, kind = _load(input, flags)
    found = described(graph)
    if format == Format.json:
        print(json.dumps(json_ready({"input": input, "format": kind, **found}), indent=2))
        return
    fields = [("input", input), ("format", kind), *graph._origin.items()]
    fields += [("note", note) for note in graph.notes]
    first = [repr(graph.label(position)) for position in range(min(graph.num_vertices, 4))]
    labels = f"{found['labels']}: {listed(first)}"
    fields += [("graph", str(graph)), ("labels", labels + ", ..." * (graph.num_vertices > 4))]
    fields += [("self-loops", f"{found['self_loops']:,}"), ("isolated", f"{found['isolated']:,}")]
    fields += _structure_lines(found)
    if weights := found["weights"]:
        zeros = ", some of them 0" * weights["zero"]
        fields.append(("weights", f"{weights['least']:.10g} to {weights['most']:.10g}{zeros}"))
    for way, degrees in found["degrees"].items():
        fields += _degree_lines("degree" if way == "all" else f"{way}-degree", degrees)
    if format == Format.table:
        print_fields(fields)
    else:
        print_table(
            ["fact", "value"], [(name.strip(), text.strip(" #")) for name, text in fields], format
        )


def convert(
    input: Input,
    output: Output,
    raw_labels: RawLabels = False,
    rows: Annotated[bool, typer.Option("--rows", help="Write every row and column.")] = False,
    **flags: Any,
) -> None:
    """Write a graph in another format."""
    check_graph_destination(output)
    _write(_load(input, flags)[0], output, raw_labels, rows)


def generate(
    spec: Annotated[str, typer.Argument(help="As in rmat:scale=20,edge_factor=16,seed=1.")],
    file: Output,
) -> None:
    """Write a generated graph to a file."""
    check_graph_destination(file)
    _write(generators.generate(spec), file, raw_labels=False)


def _load(text: str, flags: dict[str, Any]) -> tuple[Graph, str]:
    return load_with_format(text, checked(Reading, parsed(declared(Reading), flags, None), None))


def _write(graph: Graph, path: Path, raw_labels: bool, rows: bool = False) -> None:
    for note in graph.notes:
        if not isinstance(note, Guess):  # That was a warning already.
            notice(note)
    write_graph(graph, path, raw_labels=raw_labels, rows=rows)
    print_fields([("graph", str(graph)), *graph._origin.items(), ("output", str(path))])


def _structure_lines(found: dict[str, Any]) -> Iterator[tuple[str, str]]:
    if found["vertex_attributes"]:
        yield "attributes", listed(found["vertex_attributes"])
    yield "density", f"{found['density']:.4g}"
    if found["reciprocity"] is not None:
        yield "reciprocity", f"{found['reciprocity']:.4g}"
    for key in ("component", "strong_component"):
        if f"{key}s" in found:
            largest = counted(found[f"largest_{key}"], "vertex", "vertices")
            yield f"{key.replace('_', ' ')}s", f"{found[f'{key}s']:,}; the largest has {largest}"


def _degree_lines(name: str, degrees: dict[str, Any]) -> Iterator[tuple[str, str]]:
    middle = f"median {degrees['median']:,g}, mean {degrees['mean']:,.4g}"
    yield name, f"{degrees['least']:,} to {degrees['most']:,} (at {degrees['most_at']}), {middle}"
    most = max(entry["vertices"] for entry in degrees["histogram"])
    for entry in degrees["histogram"]:
        span = f"{entry['from']:,}" + f" to {entry['to']:,}" * (entry["to"] > entry["from"])
        bar = "#" * math.ceil(_BAR * entry["vertices"] / most)
        yield f"  {span}", f"{entry['vertices']:>{len(f'{most:,}')},} {bar}".rstrip()


def app_for(name: str) -> typer.Typer:
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)
    app.command()(_COMMANDS[name])
    return app


_COMMANDS: dict[str, Callable[..., None]] = {
    "info": info,
    "analyze": analyze,
    "convert": convert,
    "generate": generate,
}
add_flags(info, {"Reading": declared(Reading)})
add_flags(convert, {"Reading": declared(Reading)})
add_flags(analyze, {"Reading": declared(Reading)})
