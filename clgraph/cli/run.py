"""`clgraph run`: find the algorithm, then hand the line to a command built from its declaration."""

import os

import typer

from clgraph.cli.display import print_fields
from clgraph.errors import InputError

_WITHOUT_DRIVER = {"--help", "--cluster", "host", "reference"}


def command(context: typer.Context) -> None:
    """Run an algorithm on a file or on generated data."""
    words = list(context.args)
    parts = [part for word in words for part in word.split("=")]
    if words and _WITHOUT_DRIVER.isdisjoint([*parts, os.environ.get("CLGRAPH_DEVICE")]):
        from clgraph.runtime.drivers.discovery import start_drivers

        start_drivers()

    from clgraph.cli.flags import take_algorithm
    from clgraph.cli.run_algorithm import algorithm_app
    from clgraph.engine.registry import registry

    if algorithm := take_algorithm(words):
        algorithm_app(algorithm)(words, prog_name=f"clgraph run {algorithm.name}")
    elif "--help" in words:
        print("Usage: clgraph run ALGORITHM [INPUT] [OPTIONS]\n\nAlgorithms:")
        print_fields(((a.name, a.summary) for a in registry().algorithms.values()), indent="  ")
        print("\n`clgraph run ALGORITHM --help` lists its options.")
    else:
        raise InputError(f"name an algorithm to run: {', '.join(registry().algorithms)}")
