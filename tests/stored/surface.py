"""Lists the public surface: `make generated` writes it to docs/surface.txt."""

import dataclasses
import dis
import inspect
from importlib import import_module
from pathlib import Path

import typer.main

from clgraph import Result
from clgraph.cli import app, graphs
from clgraph.cli.compare_algorithm import comparing_app
from clgraph.cli.run_algorithm import algorithm_app
from clgraph.engine import hookspecs
from clgraph.engine.registry import registry
from clgraph.graph.csr import Csr
from clgraph.io.decoding import Line, Text

MODULES = (Path(__file__).parents[2] / "docs" / "modules.txt").read_text().split()
# Programs are handed these, and never make one.
HANDED = """Buffer ClusterRun Copier Device DeviceCsr Finding Frontier Function Graph Job Kernel
Pacer Parsed Plan Program Runs Source Traversal pagerank.Setting Options"""
INTERNAL = """ApspOptions.matrix_fits ApspOptions.streamed Copier.finish Options.default_source
Options.weights Parsed.edges Parsed.undirected PagerankOptions.finished Plan.seconds Setting.shares
Result.pending SsspOptions.most_edges Source.format_given Tunable.candidates
Comparison.size Comparison.weights Comparison.workloads Runner.measure_again"""
REACHED = {
    "clgraph.Graph.outgoing": (Csr, "blocks offsets row targets weights"),
    "clgraph.plugin.Source.text": (Text, "data lines"),
    "clgraph.plugin.Source.text.lines()[]": (Line, "number text"),
}


def call(function):
    """The parameters, with no annotations, and with ... for a default that is not plain."""

    def bare(parameter):
        default = parameter.default
        plain = default is parameter.empty or isinstance(default, int | float | str | tuple | None)
        return parameter.replace(annotation=parameter.empty, default=default if plain else ...)

    parameters = map(bare, inspect.signature(function).parameters.values())
    signature = inspect.Signature([p for p in parameters if p.name != "self"])
    return str(signature).replace("Ellipsis", "...")


def attributes(kind):
    names = {*dir(kind), *getattr(kind, "__dataclass_fields__", ())}
    if inspect.isfunction(kind.__init__) and not dataclasses.is_dataclass(kind):
        code = dis.get_instructions(kind.__init__)
        names |= {step.argval for step in code if step.opname == "STORE_ATTR"}
    return {name for name in names if not name.startswith("_")}


def members(path, kind, names):
    for name in sorted(names):
        value = inspect.getattr_static(kind, name, None)
        is_field = name in getattr(kind, "__dataclass_fields__", ())
        method = not is_field and (inspect.isfunction(value) or isinstance(value, classmethod))
        if not f"{path}.{name}".endswith(tuple(INTERNAL.split())):
            yield f"{path}.{name}" + (call(getattr(kind, name)) if method else "")


def python():
    seen = {}
    for module in map(import_module, MODULES):
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            if not (inspect.isclass(value) and value.__module__.startswith("clgraph")):
                yield path + (call(value) if inspect.isfunction(value) else "")
            elif seen.setdefault(value, path) != path:
                yield f"{path} is {seen[value]}"
            else:
                made = inspect.isfunction(value.__init__) and not path.endswith(
                    tuple(HANDED.split())
                )
                yield path + (call(value.__init__) if made else "")
                # A result keeps listing what it had before it shared a base with others.
                base = Result if Result in value.__mro__[1:] else value.__bases__[0]
                yield from members(path, value, attributes(value) - attributes(base))
    for path, (kind, names) in REACHED.items():
        yield from members(path, kind, attributes(kind) & set(names.split()))
    yield from (
        f"hook {n}{call(f)}" for n, f in vars(hookspecs).items() if n.startswith("clgraph_")
    )


def flags(command):
    command = typer.main.get_command(command) if isinstance(command, typer.Typer) else command
    names = (name for option in command.params for name in (*option.opts, *option.secondary_opts))
    return sorted(name for name in names if name.startswith("--"))


def command_line():
    root, known = typer.main.get_command(app.app), registry()
    commands = {"": root, **root.commands, "compare": comparing_app(None)}
    commands["benchmark"] = root.get_command(None, "benchmark")
    commands |= {name: graphs.app_for(name) for name in graphs._COMMANDS}
    commands |= {f"plugins {name}": own for name, own in root.commands["plugins"].commands.items()}
    commands |= {f"run {name}": algorithm_app(own) for name, own in known.algorithms.items()}
    for name, command in sorted(commands.items()):
        yield " ".join(["clgraph", *name.split(), *flags(command)])
    for name, variants in sorted(known.variants.items()):
        yield " ".join([f"variants of {name}:", *sorted(variants)])
    yield " ".join(["input formats:", *sorted(known.formats)])


def surface():
    return [*python(), *command_line()]


if __name__ == "__main__":
    print(*surface(), sep="\n")
