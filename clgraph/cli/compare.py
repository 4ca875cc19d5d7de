"""`clgraph compare`: find the algorithm, then hand the line to a command built for it."""

import typer


def command(context: typer.Context) -> None:
    """Measure variants and devices side by side, and verify every result."""
    from clgraph.cli.compare_algorithm import comparing_app
    from clgraph.cli.flags import take_algorithm

    words = list(context.args)
    algorithm = take_algorithm(words)
    name = f" {algorithm.name}" if algorithm else ""
    comparing_app(algorithm)(words, prog_name=f"clgraph compare{name}")
