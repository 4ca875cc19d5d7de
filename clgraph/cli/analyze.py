"""`clgraph analyze`: read a graph once, and write many measures of its vertices as one table."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from clgraph.cli.display import Format, FormatOption, RawLabels, notice, print_fields, print_table
from clgraph.cli.flags import parsed
from clgraph.engine.graphs.input import GRAPH, Reading
from clgraph.engine.graphs.study import Study, parse_measures, study, titles
from clgraph.engine.options import checked, declared
from clgraph.errors import InputError
from clgraph.files import check_writable
from clgraph.io.results.frames import FrameTable
from clgraph.io.results.writers import header_and_rows, json_ready, write_delimited, write_result
from clgraph.io.write import write_graph
from clgraph.runtime.drivers.selection import select_device
from clgraph.text import seconds_text

_TABLES, _GRAPHS = (".csv", ".tsv", ".json", ".parquet"), (".gexf", ".graphml", ".clg")
_SHOWN_ROWS = 10
_MEASURES_HELP = "Algorithms with any options, as in degree,betweenness:samples=256."
_RANK_HELP = "Order the table by the first measure, highest first."
_OUTPUT_HELP = (
    f"Write the table as {', '.join(_TABLES)}, or with the graph as {', '.join(_GRAPHS)}."
)


def analyze(
    input: Annotated[str, typer.Argument(help=GRAPH.help)],
    measures: Annotated[list[str], typer.Option(help=_MEASURES_HELP)],
    output: Annotated[Path | None, typer.Option(help=_OUTPUT_HELP)] = None,
    device: Annotated[str, typer.Option(help="As for `clgraph run`.")] = "auto",
    verify: Annotated[bool, typer.Option("--verify", help="Check each measure.")] = False,
    format: FormatOption = Format.table,
    raw_labels: RawLabels = False,
    rank: Annotated[bool, typer.Option("--rank", help=_RANK_HELP)] = False,
    **flags: Any,
) -> None:
    """Write many measures of a graph's vertices as one table, beside their attributes."""
    # Report the errors that need no data before the user has to wait for the data.
    chosen = parse_measures(measures)
    if output is not None:
        if output.suffix.lower() not in (*_TABLES, *_GRAPHS):
            kinds = ", ".join((*_TABLES, *_GRAPHS))
            raise InputError(f"cannot write {output}: its extension must be {kinds}")
        check_writable(output)
    select_device(device)

    graph = GRAPH.load(input, checked(Reading, parsed(declared(Reading), flags, None), None))
    found = study(graph, chosen, {"device": device, "verify": verify})
    frame = found.table
    if rank and (first := titles(chosen)[0]) in found.results:
        frame = frame.sort_values(first, ascending=False, kind="stable")
    table = FrameTable(frame.reset_index())
    if output is not None and output.suffix.lower() in _GRAPHS:
        write_graph(graph.with_vertices(found.table), output)
    elif output is not None:
        write_result(table, output, raw_labels)
    _summarise(found, input, output, sys.stdout if format == Format.table else sys.stderr)
    if format == Format.csv:
        write_delimited(table, sys.stdout.buffer, ",", raw_labels=raw_labels)
    elif format != Format.table:
        header, rows = header_and_rows(table)
        print_table(header, map(json_ready, rows) if format == Format.json else rows, format)
    elif output is None:
        print()
        print_table(*header_and_rows(FrameTable(table.frame.head(_SHOWN_ROWS))), format)
        if len(table.frame) > _SHOWN_ROWS:
            print(
                f"The first {_SHOWN_ROWS} of {len(table.frame):,} rows; --output writes them all."
            )
    for title in (title for title in found.failures if title not in found.results):
        notice(f"error: {title} failed: {found.failures[title]}")
    if found.failures:
        raise typer.Exit(1)


def _summarise(found: Study, input: str, output: Path | None, file: Any) -> None:
    graph = found.graph
    fields = [("input", input), ("graph", str(graph)), *graph._origin.items()]
    fields += [("note", note) for note in graph.notes]
    for title, result in found.results.items():
        how = f"{result.variant} on {result.device}, {seconds_text(result.seconds)}"
        how += ", verified" * result.verified
        ignored = result.answer().get("weights_ignored")
        fields.append(
            (title, how + f"; without weights (else: {result.algorithm}:weighted)" * bool(ignored))
        )
    print_fields(fields + [("output", str(output))] * bool(output), file=file)
